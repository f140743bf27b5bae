"""Scripts that fit the shipped models. Run as ``python -m resources.scripts.NAME``."""
