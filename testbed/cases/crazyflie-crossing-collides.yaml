agents: [cf0, cf1, cf2, cf3]
rate: 20
duration: 30
formation: {offsets: [[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]]}
start: {positions: [[-1, -1, 1], [1, -1, 1], [1, 1, 1], [-1, 1, 1]]}
reference: {velocities: [[0, 0, 0]]}
safety: {avoid_collisions: true}
gains: {k_p: 1.0, k_u: 1.0}
robots: {preset: crazyswarm2, command: {type: TwistStamped, topic: cmd_vel}, max_speed: 1}
