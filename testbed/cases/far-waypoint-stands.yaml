# Expected: the group sets off over an open floor, or says that it is still planning.
agents: 3
dimension: 2
duration: 120
rate: 20
world: {obstacles: [{circle: [5,0], radius: 1}]}
safety: {avoid_obstacles: true}
reference: {waypoints: [[1e4,0]]}