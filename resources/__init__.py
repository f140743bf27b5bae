"""Data that ships with Retouch. Installed under the name ``retouch_resources``."""
