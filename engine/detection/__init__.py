"""Finding lines and spots on skin."""
