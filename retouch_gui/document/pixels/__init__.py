"""A photo in memory, and the functions that workers run on it. It holds no Qt object."""
