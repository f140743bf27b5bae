"""Who is who in a shoot: describing faces, grouping them, and what is set for each person."""
