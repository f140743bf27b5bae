"""Sidecars, presets, and reading and writing files safely."""
