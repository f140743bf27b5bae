"""Faces: where they are, their landmarks, their skin and its zones."""
