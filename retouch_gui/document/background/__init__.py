"""Work on the rest of the shoot: thumbnails, people, Retouch All, watching folders."""
