"""A browser, a mock swarm and a bad link for the page."""
