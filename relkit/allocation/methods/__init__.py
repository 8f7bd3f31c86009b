"""The methods of the five works."""
