# Where an agent is, up to 20 times a second, where the scenario has safety.avoid_collisions,
# graph.range or robots.sightings. It stands for a proximity sensor: the safety filters, neighbour
# discovery and the filter of sightings read it, and the laws never do. Each is on /swarm/beacon.
# In a swarm of over ten, the agents get theirs on /NAME/beacon and /swarm/beacon/all: see docs/network.md.

uint32 swarm                # fingerprint of the sender's configuration
uint32 sender               # agent index
float64 time                # s of run time; 0 until the start
float64[3] position         # m, world frame: the centre of the body
float64 speed               # m/s, of the centre
bool held                   # the sender is stopped: it neither travels with the group nor makes way
float64 urgency             # s for which the sender has been blocked; the less urgent makes way
uint32 layout               # hash of the formation and its live members, to which links refers
uint32 links                # its links of the formation's spanning tree: 0 unknown, 1 some apart, 2 all held
uint32 silent               # index of an agent that has fallen silent; the sender's own if none has
float64[3] silent_position  # m, world frame: where that agent was last heard
float64 silent_speed        # m/s: its speed then
float64[3] ahead            # m, world axes: from position to where the sender would come to rest
float64 spread              # m by which it may stray from that straight way
float64[3] astray           # m, world axes: if its pose is in doubt, to its place by dead reckoning; else 0
uint32 overdue              # 1 + the index of an agent that is asked for its beacon, or for a digest; else 0
geometry_msgs/Point[] walkers  # up to two people whom its scans show: of each, (x, y, radius) in m, world frame, then the velocity in m/s
uint8[] sightings           # the sender's odometry and what it saw, as docs/network.md lays out; empty without robots.sightings
Membership members          # the newest that the sender has
bool abstains               # no majority counts it: it has restarted and not heard the master, or no digest shows it
uint8[] to                  # indices of the agents that it is sent to, as little-endian uint16; empty: all
uint8[] digest              # from the hub: the newest beacon of each other robot, as docs/network.md lays out
uint8[] receipt             # the sender's hub, and the newest of its digests that has arrived, as docs/network.md lays out; empty without a hub
float64 strain              # m, under safety.together: how far it is out of the formation; 1e6 while it is held
float64 silent_time         # s of run time: when the agent `silent` was last heard
