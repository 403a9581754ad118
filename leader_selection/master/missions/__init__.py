"""Errands with an outcome. `runner` takes a mission step by step, with a file for each kind."""
