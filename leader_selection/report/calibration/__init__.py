"""From the commands and positions of a run to the `robots` keys that describe its robots."""
