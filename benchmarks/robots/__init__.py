"""Simulated robots with limits, faults and walls."""
