"""Fetches third parties' models from their publishers and converts them. The build runs it."""
