"""How large a scenario may be. Each limit is checked before what it bounds is made."""

FILE_BYTES = 4_000_000
NESTING = 16
ALIASES = 10_000
VALUES = 400_000
"""In a file, with every alias expanded."""
ITEMS = 50_000
"""In one list; in a mapping, keys and values both count."""
TEXT_LENGTH = 200
AGENTS = 5_000
GRAPHS = 1_000
EDGES = 1_000_000
"""Over all the graphs of a cycle."""
LISTED_EDGES = 50_000
"""Those of them that are listed or drawn, and so have to be written out in a run's scenario."""
REFERENCES = 10_000
"""Velocities or waypoints."""
STEPS = 1_000
PATH_POINTS = 20_000
"""In all the paths of a mission, so that a scenario that holds them is within FILE_BYTES."""
PATH_SECONDS = 86_400
PLAN_BYTES = 8_000_000
CORNERS = 1_000
"""Of all the polygons of a fence."""
FAULTS = 1_000
OBSTACLES = 2_000
PATH_LENGTH = 4_096
PACKED_MAP = 2_500_000
"""Characters, so that a scenario that holds its map is within FILE_BYTES."""
TICKS = 100_000_000
MAGNITUDE = 1e8
"""Of a coordinate, a speed or a time. UTM coordinates reach 1e7."""
