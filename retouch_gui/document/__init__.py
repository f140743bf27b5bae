"""The open photos, their recipes and history, and what is computed from them."""
