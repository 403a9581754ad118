# /AGENT/state: an agent to its neighbours and the monitor, every tick or on change. In the plane, z is 0.

float64 time                  # s of run time; 0 before the start
float64[3] position           # m, world frame: the centre of the body
float64 heading               # rad: yaw in the world frame
float64[3] slot               # m, world axes: the offset d, as the formation is turned now
float64[3] anchor             # m, world frame: the controlled point less its slot
float64[3] velocity           # m/s, world frame: as commanded
float64[3] drift              # m/s, world frame: receivers advance the anchor by it
float64[3] estimate           # m/s, world frame: the estimate of u_r
float64[3] correction         # m/s, world frame: the formation term gamma
float64 eigenvalue            # No unit: lambda_2,l with the sender as leader; 0: unknown
float64[7] means              # PI-ACE means of anchor (m), estimate (m/s), world frame, and energy (m^2/s^2)
float64[7] integrals          # PI-ACE integral states, in the same units
float64[16] iterate           # No unit: logarithms of the power iterations' entries
float64[16] previous_iterate  # No unit: the same, one round earlier
float64 turn_rate             # rad/s about z: as commanded
Reference reference           # The newest that the sender knows
uint32 swarm                  # Fingerprint of the sender's configuration
uint32 sender                 # Index of the agent
uint32 incarnation            # Random; new at each restart
uint32 sequence               # Ticks since the sender came up
uint32 round                  # Rounds of power iteration
uint32 degree                 # Neighbours that the sender's laws use
Claim claim                   # The newest that the sender knows
Orders orders                 # The newest that the sender knows
Tree tree                     # The sender's place in the count
bool usable                   # False while the robot is held, for example by a bad pose
bool leading                  # Whether the sender acts as the leader
uint32 serial                 # Under network.send: on-change, states sent before this one; else 0
uint32 overdue                # Under on-change, 1 + the index of a neighbour that is asked to send; else 0
