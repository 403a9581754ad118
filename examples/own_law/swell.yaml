agents: 4
dimension: 2
duration: 10
rate: 20
formation:
  shape: grid
  law: my_laws:Swell
  settings: {gain: 2.0, size: 1.5}
graph: {edges: [[0, 1], [1, 3], [3, 2], [2, 0], [0, 3, 0.5]]}
start: {spread: 0.3}
reference: {velocities: [[0.2, 0]]}
robots: {model: holonomic, max_speed: 0.5, max_acceleration: 1.0}
safety: {avoid_collisions: true}
