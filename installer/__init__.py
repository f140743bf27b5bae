"""Building the self-contained app, and the packages that install it."""
