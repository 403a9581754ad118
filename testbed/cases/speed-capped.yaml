# Expected: `check` and the summary say that the filter caps the speed, at what, and which key would raise it.
agents: 4
duration: 40
rate: 20
propagation: relay
formation: {shape: line, spacing: 6}
start: {spread: 0}
reference: {waypoints: [[0, 150, 0]], speed: 5}
robots: {preset: mavros, max_speed: 8}
safety: {avoid_collisions: true}
