"""Reads a parts table as people save it."""
