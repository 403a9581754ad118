agents: 3
duration: 40
rate: 20
propagation: relay
formation: {shape: line, spacing: 6}
reference: {waypoints: [[0, 10, 0]]}
robots: {preset: mavros, pose_noise: 0.25}
safety: {avoid_collisions: true}
