"""Verdicts on a swarm that are reached apart from the code that they judge."""
