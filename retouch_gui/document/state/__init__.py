"""What the user edits and chooses: recipes, history, the selection, view options."""
