"""What is in the photo: faces, their parts and zones, and the sites that are worked on."""
