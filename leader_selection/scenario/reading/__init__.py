"""From text to checked values: encodings, YAML nodes, the table of keys, limits."""
