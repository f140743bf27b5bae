"""Arrays, geometry, caching, progress and errors: what every other layer stands on."""
