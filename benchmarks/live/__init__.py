"""Swarms of real processes over DDS."""
