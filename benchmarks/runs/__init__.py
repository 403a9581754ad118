"""The speed and repeatability of simulations and studies."""
