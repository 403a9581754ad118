# A ready-made formation, which formation.close_gaps draws anew when members change.

string shape     # As in a scenario file; empty for none
float64 spacing  # m between neighbouring slots
float64 radius   # m, of a circle, in place of the spacing; else 0
