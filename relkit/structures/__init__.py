"""Systems made of independent blocks."""
