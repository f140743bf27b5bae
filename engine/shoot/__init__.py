"""Many photos and their edits: sidecars, presets, batches, and what was exported."""
