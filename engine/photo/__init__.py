"""Reading, colour, metadata and writing."""
