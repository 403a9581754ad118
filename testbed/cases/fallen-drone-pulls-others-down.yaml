agents: [cf231, cf5, cf7]
duration: 15
rate: 20
formation: {offsets: [[0.3, 0, 0], [-0.2, 0.3, 0], [-0.2, -0.3, 0]]}
start: {positions: [[-0.7, 0, 1], [-1.2, 0.3, 1], [-1.2, -0.3, 1]]}
reference: {waypoints: [[1, 0, 1], [1, 1, 1]], speed: 0.3}
gains: {k_p: 1.5}
propagation: relay
safety: {avoid_collisions: true, bounds: [[-2, 2], [-2, 2], [0.2, 2]]}
robots: {preset: crazyswarm2, max_acceleration: 1.0, command: {type: TwistStamped}}
