"""What the pointer does on the photo."""
