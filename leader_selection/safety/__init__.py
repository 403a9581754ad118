"""The safety filter and its guard."""
