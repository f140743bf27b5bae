"""Melanin and haemoglobin: telling them apart, and controlling their texture."""
