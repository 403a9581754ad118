# yaml-language-server: $schema=scenario.schema.json
# The experiment of Franchi and Robuffo Giordano, arXiv:1305.5719. The paper gives no starts,
# references or random graphs, so they are drawn from the seed: --seed draws them anew.
version: 1
agents: 10
dimension: 3
duration: 30.0
seed: 0
rate: 100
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
reference: {period: 5.0}
gains: {k_p: 5.0, k_u: 2.5, k_n: 30.0} # the line, led from its end, needs k_n > 27.005
selection: {strategy: local, period: 0.05, dwell: 0.0}
