# yaml-language-server: $schema=scenario.schema.json
# Three TurtleBot-sized robots patrol round a shelf. In each lap one parks, and a spare steps in.
version: 1
agents: [tb0, tb1, tb2, tb3]
dimension: 2
duration: 420.0
rate: 20
world:
  obstacles: [{box: [[1.4, 2.6], [1.2, 1.6]]}]
formation: {shape: wedge, spacing: 0.7, turn: true, assign: nearest, close_gaps: true}
start:
  positions: [[0.35, 0.0], [-0.15, 0.5], [-0.15, -0.5], [-1.6, 0.6]]
  absent: [tb3]
reference: {speed: 0.3}
mission:
  repeat: 2
  steps:
    - {go: [4, 0]}
    - {formation: {shape: line, spacing: 0.7}}
    - {go: [4, 3]}
    - {wait: 3}
    - {go: [0, 3]}
    - {formation: {shape: wedge, spacing: 0.7}}
    - {go: [0, 0], heading: 0}
    - {leave: tb2, park: [-1.6, -0.6]}
    - {join: tb3}
    - {wait: 3}
    - {leave: tb3, park: [-1.6, 0.6]}
    - {join: tb2}
gains: {k_p: 1.5}
selection: {dwell: 3.0} # Without it, the lead passes on at every small error.
network: {send: on-change}
safety: {avoid_collisions: true, avoid_obstacles: true}
robots: {model: differential, radius: 0.11, max_speed: 0.4, max_turn_rate: 2.84, max_acceleration: 1.0}
