"""Choosing what to put in each stage: the model, the solver and textbook methods."""
