agents: [tb0, tb1, tb2]
duration: 40
rate: 20
formation: {shape: wedge, spacing: 0.7}
start: {positions: [[0, 0], [-0.8, 0.6], [-0.8, -0.6]]}
reference: {waypoints: [[0.8, 0], [0.8, 0.8]], speed: 0.1}
gains: {k_p: 1.5}
propagation: relay
safety: {avoid_collisions: true, bounds: [[-2, 2], [-2, 2]]}
robots: {preset: [turtlebot3, mocap], max_acceleration: 1.0}
