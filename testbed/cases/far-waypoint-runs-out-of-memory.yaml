# Expected: a run or a refusal, as the waypoint is within the stated 1e8 m. Run simulate under ulimit -v 2097152.
agents: 3
dimension: 2
duration: 1
world: {obstacles: [{circle: [5,0], radius: 1}]}
safety: {avoid_obstacles: true}
reference: {waypoints: [[9e7,9e7]]}