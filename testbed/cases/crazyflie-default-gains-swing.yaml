agents: [cf0, cf1, cf2, cf3]
rate: 20
duration: 28
formation: {offsets: [[0.5, 0.5, 0], [-0.5, 0.5, 0], [-0.5, -0.5, 0], [0.5, -0.5, 0]]}
start: {positions: [[0.6, 0.5, 1.0], [-0.5, 0.6, 0.9], [-0.6, -0.5, 1.0], [0.5, -0.6, 1.1]]}
reference: {waypoints: [[2, 0, 1], [2, 2, 1.5], [0, 2, 1]], speed: 0.4}
robots: {preset: crazyswarm2, command: {type: TwistStamped, topic: cmd_vel}}
