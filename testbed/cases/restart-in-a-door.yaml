# Expected: arrival near 55 s (39.5 s without the fault, plus the 15 s outage).
agents: 5
dimension: 2
rate: 20
formation: {offsets: [[0.7, 0], [0.15, 0.45], [0.15, -0.45], [-0.5, 0.9], [-0.5, -0.9]], turn: true}
start: {positions: [[0.7, 0], [0.15, 0.45], [0.15, -0.45], [-0.5, 0.9], [-0.5, -0.9]]}
gains: {k_p: 1.5}
selection: {dwell: 3.0}
propagation: relay
network: {send: on-change}
safety: {avoid_collisions: true, avoid_obstacles: true}
duration: 250
faults: [{at: 17.4, until: 32.4, crash: 1}]
reference: {waypoints: [[5, 0]], speed: 0.18}
robots: {preset: turtlebot3}
world:
  obstacles:
  - {box: [[-2.6, -2.5], [-3, 3]]}
  - {box: [[9, 9.1], [-3, 3]]}
  - {box: [[-2.6, 9.1], [-3.1, -3]]}
  - {box: [[-2.6, 9.1], [3, 3.1]]}
  - {box: [[2, 2.2], [-3, -0.3]]}
  - {box: [[2, 2.2], [0.3, 3]]}
