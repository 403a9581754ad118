# Expected: the summary's first line says that the goal is 9 m away, and `arrived` is false.
agents: 3
duration: 20
rate: 20
gains: {k_p: 1.5}
propagation: relay
reference: {waypoints: [[12, 0]]}
robots: {model: differential, radius: 0.11, max_speed: 0.22, max_acceleration: 1.0}
