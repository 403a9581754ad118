"""How a robot moves: its model, its response and its limits."""
