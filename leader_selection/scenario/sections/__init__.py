"""From the keys of a scenario to its parts."""
