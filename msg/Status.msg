# /swarm/status: each agent to the master and the monitor, twice a second and on change.

uint32 swarm         # Fingerprint of the sender's configuration
uint32 sender        # Index of the agent
uint32 incarnation   # Random; new at each restart
float64 time         # s of run time
Orders orders        # The newest that the sender knows
uint32 formation     # Changes of formation that it has heard of
float64[3] position  # m, world frame
bool ready           # It has a pose and, before the start, hears all its neighbours
string problem       # Why its robot is stopped; empty if it is not
string warning       # What else is amiss; empty if nothing is
uint32 dropped       # Bad messages dropped so far
float64[3] offset    # m: its slot in the formation, before any turn
float64[3] shift     # m, world axes: what turning and narrowing add to that slot
float64 behind       # m that it has yet to go round an obstacle to its slot; else 0
Tuning tuning        # The parameters that are in force on the sender
string code          # The cause of problem, such as stale_pose; empty if there is none
string warning_code  # That of the first warning; empty if there is none
uint32 passed        # The scenario's waypoints that the group has passed, for a master that restarts
bool steered         # Likewise: an operator has taken over from the scenario's reference
float64[3] scanner   # m, world frame: where the lidar was at the scan that sectors sums up
float64 standoff     # m by which the robot keeps farther from an echo than from a mapped wall
uint8[] sectors      # The nearest echo in each 2 degrees, as docs/network.md lays out; or empty
float64 uncertainty  # m within which its true place in the group lies, by sightings; 0 if it needs none
uint8[] sees         # The indices of the robots that it sees, two bytes each, the low one first
Membership members   # With the next three, what RunControl said, for a master that restarts
geometry_msgs/Point[] places  # m, world frame
NamedShape shape     # That of its formation
Bookmark bookmark    # The furthest that it has heard of
float64 charge       # Share of a full charge that its battery has; negative if that is not known
Telemetry telemetry  # From a drone's autopilot
