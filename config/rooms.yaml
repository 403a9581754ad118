# yaml-language-server: $schema=scenario.schema.json
# Five TurtleBot-sized robots take a wedge through three doors, in single file where they must.
version: 1
agents: [tb0, tb1, tb2, tb3, tb4]
dimension: 2
duration: 115.0
rate: 20
world:
  map: maps/rooms.yaml # As Nav2's map server reads it.
formation:
  offsets: [[0.7, 0.0], [0.15, 0.45], [0.15, -0.45], [-0.5, 0.9], [-0.5, -0.9]]
  turn: true
start:
  positions: [[0.2, -0.2], [-0.35, 0.25], [-0.35, -0.65], [-1.0, 0.7], [-1.0, -1.1]]
reference:
  waypoints: [[0.6, 3.4]]
  speed: 0.18
gains: {k_p: 1.5}
selection: {dwell: 3.0} # Without it, the lead passes on at every small error.
propagation: relay
network: {send: on-change} # Spares the Wi-Fi; `leader-selection check` predicts the traffic.
safety: {avoid_collisions: true, avoid_obstacles: true}
robots: {model: differential, radius: 0.11, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 1.0}
# TurtleBot3s that localise on this map, and watch for what it does not show:
# robots:
#   preset: turtlebot3
#   pose: {type: TF, frame_id: map}
#   scan: {topic: scan}
