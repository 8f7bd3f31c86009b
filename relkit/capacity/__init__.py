"""Capacity for a service that must be reliable: chapters 10 and 11.

``plan`` finds the capacity. It asks about the demand through ``demand``, which stands
for a continuous law, whose tail ``areas`` integrates, or for a table in ``discrete``.
"""
