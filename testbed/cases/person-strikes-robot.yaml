# Expected: a `contact` incident with the time and the robot's name.
agents: 3
duration: 12
rate: 20
gains: {k_p: 1.5}
propagation: relay
formation: {shape: line, spacing: 1}
start: {spread: 0}
reference: {velocities: [[0, 0]]}
world:
  obstacles: [{circle: [0, 5], radius: 0.25, known: false, velocity: [0, -1.2]}]
robots: {model: differential, radius: 0.11, max_speed: 0.22, max_acceleration: 1.0, scan: {}}
safety: {avoid_collisions: true, avoid_obstacles: true}
