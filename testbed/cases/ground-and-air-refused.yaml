agents: [ugv, cf1, cf2]
formation: {offsets: [[0,0,0],[0.5,0,1],[-0.5,0,1]]}
robots: {preset: crazyswarm2, each: {ugv: {preset: turtlebot3}}}
