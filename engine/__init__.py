"""The Retouch engine."""
