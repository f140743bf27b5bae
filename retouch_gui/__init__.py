"""The Retouch editor window."""
