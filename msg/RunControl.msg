# /swarm/run: the master to everyone. It never carries the reference.

uint32 swarm                   # Fingerprint of the sender's configuration
float64 time                   # s of run time
float64 uptime                 # s since the master came up
Orders orders                  # The newest that the master knows
Claim first                    # Names the first leader
bool finished                  # The duration is over
uint32 formation               # Changes of formation so far
geometry_msgs/Point[] offsets  # m, before any turn: one slot per agent after a change, else empty
geometry_msgs/Point[] shifts   # m, world axes: what turning and narrowing add to each slot; else empty
geometry_msgs/Point[] rates    # m/s, world axes: how fast each shift changes
string problem                 # Why the group does not get to its goal; empty if it does
Tuning tuning                  # The master's parameters
string code                    # The cause of problem, such as no_way; empty if there is none
uint32 passed                  # The scenario's waypoints that the group has passed
bool steered                   # An operator has taken over from the scenario's reference
geometry_msgs/Point[] paths    # m, world frame: while robots go by a plan, for each six points to drive and one to face; else empty
float64 speed                  # m/s on those paths, for the robot that sets the pace
uint32 pacer                   # Its index. The others may go a little faster, to close up.
Membership members             # The newest that the master has
geometry_msgs/Point[] places   # m, world frame: once a robot has left, where each that is no member parks or stands; else empty
NamedShape shape               # Under formation.close_gaps, what the offsets were drawn from
Bookmark bookmark              # How far the mission has come
uint8[] legs                   # While drones go home, for each agent: 0 not, 1 climb, 2 cross, 3 descend, 4 land; else empty
geometry_msgs/Point[] homeward # m, world frame: where each of those legs ends
