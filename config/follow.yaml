# yaml-language-server: $schema=scenario.schema.json
# Three robots keep 1.5 m behind a simulated cart, which drives round a bend and stops.
version: 1
agents: [tb0, tb1, tb2]
dimension: 2
duration: 45.0
rate: 20
formation: {shape: wedge, spacing: 0.9, turn: true}
start: {spread: 0}
mission:
  steps:
    # For a real cart or person: {follow: {topic: /cart/odom, type: Odometry}, offset: [-1.5, 0]}
    - {follow: {path: paths/cart.csv}, offset: [-1.5, 0], for: 40}
gains: {k_p: 1.5}
selection: {dwell: 3.0}
safety: {avoid_collisions: true}
robots: {model: differential, radius: 0.17, max_speed: 0.8, max_turn_rate: 2.0, max_acceleration: 1.0}
