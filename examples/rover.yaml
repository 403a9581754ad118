agents: [ada, bob, cyd]
dimension: 2
duration: 30
rate: 20
gains: {k_p: 1.5}
propagation: relay
formation: {offsets: [[0, 0], [0, 1], [0, 2]]}
start: {positions: [[0, 0], [0.3, 1.1], [0, 2.2]]}
reference: {velocities: [[0.15, 0]]}
robots: {platform: "rover:Rover", model: differential, radius: 0.15, max_speed: 0.4}
safety: {avoid_collisions: true}
