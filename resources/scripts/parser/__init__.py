"""Labelling the parts of people, and training the parser on them."""
