"""Training the networks that take out loose hairs and the glare on glasses."""
