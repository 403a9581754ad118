"""Errands that have an outcome."""
