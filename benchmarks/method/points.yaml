# The swarm of docs/when-selection-pays.md: points in the plane, with everything drawn from the seed.
agents: 8
dimension: 2
duration: 15
rate: 50
graph: {type: line}
start: {spread: 0.3}
