# Expected: the master comes back on the last leg, and the group goes on: 6 m in all.
agents: 3
duration: 90
rate: 20
gains: {k_p: 1.5}
propagation: relay
start: {spread: 0}
reference: {waypoints: [[2, 0], [2, 2], [4, 2]]}
faults: [{at: 30, until: 32, crash: master}]
robots: {model: differential, radius: 0.11, max_speed: 0.22, max_acceleration: 1.0}
