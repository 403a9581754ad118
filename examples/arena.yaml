agents: 3
duration: 25
rate: 20
gains: {k_p: 1.5}
propagation: relay
start: {spread: 0}
reference: {velocities: [[0, 0.3]]}
robots: {model: "mecanum:Mecanum", radius: 0.15, max_speed: 0.5, max_acceleration: 1.0}
safety: {avoid_collisions: true, barriers: ["arena:Arena"]}
