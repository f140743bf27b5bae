"""The view of the photo, with its tools and overlays."""
