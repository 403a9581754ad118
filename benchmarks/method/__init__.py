"""How well the method tracks, and how well `check` foretells it."""
