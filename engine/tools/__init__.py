"""The tools that change pixels, one to a folder."""
