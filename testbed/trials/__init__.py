"""Seeded cases: the benchmarks run many seeds of each, and the tests a few."""
