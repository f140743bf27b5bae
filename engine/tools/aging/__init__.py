"""Making a face older or younger."""
