"""Training the networks that find marks and judge their kind. See docs/marks.md."""
