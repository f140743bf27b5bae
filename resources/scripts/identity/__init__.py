"""Fitting the description of faces by which a shoot is grouped into people."""
