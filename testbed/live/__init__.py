"""Real processes, and mock robots for them to drive."""
