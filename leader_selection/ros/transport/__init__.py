"""Topics, their encoding, the nodes' loop and the middleware."""
