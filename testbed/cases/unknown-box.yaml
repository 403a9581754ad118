# Expected: the wedge passes one unknown 1.2 m box on an open floor in about 50 s (one robot: 28 s).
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
duration: 300
reference: {waypoints: [[5, 0]], speed: 0.18}
robots: {preset: turtlebot3, scan: {}}
world: {obstacles: [{box: [[2, 2.2], [-0.6, 0.6]], known: false}]}
