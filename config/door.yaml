# yaml-language-server: $schema=scenario.schema.json
# Three wheeled robots with lidars take a wedge through a door. `make gazebo` runs it.
version: 1
agents: [tb0, tb1, tb2]
dimension: 2
duration: 35.0
rate: 20
world:
  obstacles:
    - {box: [[1.1, 1.2], [0.45, 2.0]]} # A wall, with a door of 0.9 m.
    - {box: [[1.1, 1.2], [-2.0, -0.45]]}
    - {circle: [2.0, 0.55], radius: 0.1, known: false} # A post that only the lidars show.
formation:
  offsets: [[0.4, 0.0], [-0.2, 0.45], [-0.2, -0.45]]
start:
  positions: [[0.3, 0.0], [-0.3, 0.5], [-0.3, -0.5]]
reference:
  waypoints: [[3.0, 0.0]]
  speed: 0.18
gains: {k_p: 1.5}
selection: {dwell: 3.0} # Without it, the lead passes on at every small error.
propagation: relay
safety: {avoid_collisions: true, avoid_obstacles: true, bounds: [[-1.0, 4.2], [-2.0, 2.0]]}
robots:
  model: differential
  radius: 0.11
  max_speed: 0.22
  max_turn_rate: 2.84
  max_acceleration: 1.0
  scan: {}
