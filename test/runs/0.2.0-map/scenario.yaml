# Every default and random draw is filled in, so this file repeats its run.
version: 1
agents: [ada, bo, cy]
dimension: 2
duration: 10.0
seed: 0
rate: 10.0
gains: {k_p: 1.5, k_u: 2.5, k_n: 30.0}
selection:
  strategy: local
  period: 0.1
  hysteresis: 0.0
  dwell: 0.0
  deputies: []
propagation: relay
network: {timeout: 1.0, loss: 0.0, burst: 1.0, duplicate: 0.0, delay: 0.0, jitter: 0.0, send: every-tick}
faults: []
robots:
  model: differential
  driver: built-in
  radius: 0.1
  max_speed: 0.6
  max_turn_rate: null
  max_acceleration: null
  look_ahead: 0.04
  pose_timeout: 0.5
  max_jump: 0.5
  pose_noise: 0.0
  pose_delay: 0.0
  command: {topic: cmd_vel, type: Twist, frame: body, frame_id: ''}
  pose: {topic: odom, type: Odometry, origin: world, reliable: false, frame_id: world, child_frame_id: ''}
  max_turn_acceleration: null
  response: {delay: 0.0, lag: 0.0}
  dead_band: 0.0
  downwash: 0.0
  actual:
    delay: null
    lag: null
    dead_band: null
    pose_delay: null
    drift: [0.0, 0.0]
  scan: null
safety: {avoid_collisions: true, keep_connected: false, bounds: null, check_motion: true, avoid_obstacles: true}
formation:
  turn: true
  assign: listed
  offsets:
  - [0.3, 0.0]
  - [-0.15, 0.35]
  - [-0.15, -0.35]
start:
  leader: 0
  check: true
  positions:
  - [-1.0, 0.0]
  - [-1.45, 0.35]
  - [-1.45, -0.35]
  headings: [0.0, 0.0, 0.0]
graph: {type: ring}
reference:
  period: 5.0
  timeout: 2.0
  speed: 0.4
  tolerance: 0.05
  waypoints:
  - [1.2, 0.0]
world:
  obstacles:
  - circle: [1.8, 1.0]
    radius: 0.15
    known: true
  map:
    resolution: 0.1
    origin: [-2.5, -1.5, 0.0]
    size: [50, 30]
    cells: |
      eJxLSSEZMGAHoxJDXQInGNUxbHWMSmCR+A8Cg04HyQAAhxtZ8g==
