"""Strokes, applied in order to the pixels that the tools leave. They need no face."""
