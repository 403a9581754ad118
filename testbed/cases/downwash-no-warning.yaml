agents: [cf1, cf2]
formation: {offsets: [[0,0,0],[0,0,0.35]]}
robots: {preset: crazyswarm2}
safety: {avoid_collisions: true}
gains: {k_p: 1}
