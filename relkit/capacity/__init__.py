"""Capacity for a service that must be reliable: chapters 10 and 11.

``plan`` finds the capacity. It asks about the demand through ``demand``, which stands
for a scipy law or for observations, and ``areas`` integrates a law's tail.
"""
