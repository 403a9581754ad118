"""Ways for the group, and the formation's shape along them."""
