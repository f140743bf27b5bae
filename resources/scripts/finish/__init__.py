"""Training the finishing network, which drives Even skin."""
