agents: [cf1, cf2, cf3, cf4, cf5, cf6]
duration: 70
rate: 20
gains: {k_p: 1.0}
propagation: relay
formation: {shape: line, spacing: 0.5}
start: {positions: [[0, 0, 1], [0.5, 0, 1], [1, 0, 1], [1, 0.5, 1], [0.5, 0.5, 1], [0, 0.5, 1]]}
reference: {velocities: [[0, 0, 0]]}
safety: {avoid_collisions: true, bounds: [[-3, 3], [-3, 3], [0.3, 2.2]]}
robots: {preset: crazyswarm2, max_acceleration: 1.0}
