"""Warnings, the forecast, and the choice of gains."""
