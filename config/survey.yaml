# yaml-language-server: $schema=scenario.schema.json
# Four PX4 drones fly a QGroundControl survey inside an L-shaped fence, and go home.
agents: [uav0, uav1, uav2, uav3]
dimension: 3
duration: 300
rate: 20
world:
  origin: {latitude: 47.397742, longitude: 8.545594, altitude: 488}   # x is east of it, y north
robots:
  preset: px4
  each:
    uav0: {connection: "udpin:127.0.0.1:14540", system_id: 1}
    uav1: {connection: "udpin:127.0.0.1:14541", system_id: 2}
    uav2: {connection: "udpin:127.0.0.1:14542", system_id: 3}
    uav3: {connection: "udpin:127.0.0.1:14543", system_id: 4}
formation:
  offsets: [[0, 0, 5], [15, 0, 5], [15, 15, 5], [0, 15, 5]]
start:
  positions: [[0, 0, 0], [15, 0, 0], [15, 15, 0], [0, 15, 0]]
graph: {type: complete}
safety:
  avoid_collisions: true
  fence: [[-25, -30], [150, -30], [150, 60], [90, 60], [90, 90], [-25, 90]]
reference: {speed: 3}
mission:
  steps:
    - {plan: field.plan}
    - {home: true}
