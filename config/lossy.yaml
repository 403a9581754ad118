# yaml-language-server: $schema=scenario.schema.json
# The paper's experiment over bad Wi-Fi. With the same seed, it has the same draws as `paper`.
version: 1
agents: 10
formation: {shape: circle, radius: 3.0}
graph:
  period: 2.0
  cycle:
    - {type: line}
    - {type: ring}
    - {type: star}
    - {type: random, degree: 3.4}
    - {type: random, degree: 5.0}
    - {type: complete}
gains: {k_p: 5.0, k_u: 2.5, k_n: 30.0}
selection: {dwell: 0.0} # As in the paper, also in Gazebo
network: {loss: 0.3, delay: 0.03, jitter: 0.01} # in `simulate` only
