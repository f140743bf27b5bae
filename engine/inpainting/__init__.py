"""Filling gaps in skin: tone from the border, texture from clean skin nearby."""
