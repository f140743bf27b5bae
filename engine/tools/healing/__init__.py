"""Turning marks and brush strokes into a repair that sliders can weigh."""
