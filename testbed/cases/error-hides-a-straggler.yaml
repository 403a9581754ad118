# Expected: the four healthy robots use the second door promptly; the final figures show who is missing.
agents: 5
dimension: 2
duration: 160
faults:
- {at: 17.4, stuck: 1}
formation:
  offsets:
  - [0.7, 0.0]
  - [0.15, 0.45]
  - [0.15, -0.45]
  - [-0.5, 0.9]
  - [-0.5, -0.9]
  turn: true
gains: {k_p: 1.5}
network: {send: on-change}
propagation: relay
rate: 20
reference:
  speed: 0.18
  waypoints:
  - [5.0, 0.0]
robots: {preset: turtlebot3}
safety: {avoid_collisions: true, avoid_obstacles: true}
selection: {dwell: 3.0}
start:
  positions:
  - [0.7, 0.0]
  - [0.15, 0.45]
  - [0.15, -0.45]
  - [-0.5, 0.9]
  - [-0.5, -0.9]
world:
  obstacles:
  - box:
    - [-2.6, -2.5]
    - [-3, 3]
  - box:
    - [9, 9.1]
    - [-3, 3]
  - box:
    - [-2.6, 9.1]
    - [-3.1, -3]
  - box:
    - [-2.6, 9.1]
    - [3, 3.1]
  - box:
    - [2, 2.2]
    - [-3, -0.3]
  - box:
    - [2, 2.2]
    - [0.3, 1.8]
  - box:
    - [2, 2.2]
    - [2.7, 3]
