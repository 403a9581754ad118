"""Swarms on virtual computers, with a network between them."""
