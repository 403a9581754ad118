# Expected: the robots gather at the goal, and `no_room` says how far the centre is from it.
agents: 5
duration: 150
rate: 20
gains: {k_p: 1.5}
propagation: relay
formation: {shape: circle, spacing: 0.7}
start: {spread: 0}
reference: {waypoints: [[3.8, 1.8]]}
world:
  obstacles: [{box: [[4, 4.1], [-3, 2.1]]}, {box: [[-3, 4.1], [2, 2.1]]}]
robots: {model: differential, radius: 0.11, max_speed: 0.22, max_acceleration: 1.0}
safety: {avoid_collisions: true, avoid_obstacles: true}
