"""Swarms in other people's simulators."""
