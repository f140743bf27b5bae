"""What keeps the open photo's picture and analysis in step with its recipe."""
