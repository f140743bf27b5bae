"""The pigment sliders on moving pictures."""
