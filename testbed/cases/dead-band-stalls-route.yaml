agents: [s1, s2, s3]
dimension: 2
duration: 25
rate: 20
gains: {k_p: 1.5}
propagation: relay
formation: {shape: wedge, spacing: 2}
start: {spread: 0}
reference: {waypoints: [[3, 0], [3, 3]], speed: 0.6}
robots: {preset: mocap, model: holonomic, radius: 0.6, max_speed: 1.0, max_acceleration: 1.0, command: {type: Twist}}
safety: {avoid_collisions: true}
