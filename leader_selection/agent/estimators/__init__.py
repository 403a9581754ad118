"""What an agent estimates of the whole swarm: averages, eigenvalues and its size."""
