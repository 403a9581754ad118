"""Plans for all the robots at once, for where the formation cannot travel as one.

A plan is serial: one robot moves at a time, while the others stand. That is easy to check, and
`schedule` runs the moves side by side wherever they do not meet.
"""
