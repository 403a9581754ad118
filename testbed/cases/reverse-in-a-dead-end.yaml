# Expected: they back out, change order and go in again, in about a minute.
agents: 4
duration: 200
rate: 20
gains: {k_p: 1.5}
propagation: relay
formation: {offsets: [[0.75, 0], [0.25, 0], [-0.25, 0], [-0.75, 0]]}
start: {positions: [[1, 0], [1.5, 0], [2, 0], [2.5, 0]]}
reference: {waypoints: [[1.75, 0]]}
world:
  obstacles: [{box: [[0, 3], [0.22, 3]]}, {box: [[0, 3], [-3, -0.22]]}, {box: [[3, 3.1], [-3, 3]]}]
robots: {model: differential, radius: 0.11, max_speed: 0.22, max_acceleration: 1.0}
safety: {avoid_collisions: true, avoid_obstacles: true}
