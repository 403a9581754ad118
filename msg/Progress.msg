# /swarm/progress: the master to the monitor, twice a second and on change. No agent reads it.

uint32 swarm                  # Fingerprint of the sender's configuration
float64 time                  # s of run time
uint32 goal                   # 0 for the scenario's waypoints; each input of an operator adds one
uint32 waypoints              # Those yet to pass, with the last; 0 without a goal
geometry_msgs/Point[] places  # m, world frame: where each robot is to stand at the last; else empty
bool settled                  # The formation no longer turns or opens
bool steered                  # The reference comes from waypoints or an operator, not from a schedule
string speed_cap              # Why the group is slower than it is asked to be; empty if it is not
Membership members            # The newest that the master has
Bookmark bookmark             # How far the mission has come
uint32 steps                  # In a lap of the mission
uint32 laps                   # Of the mission; 0 if they go on until the end
bool endless                  # Only the run's end, or an operator, ends the mission
string kind                   # Of the present step, such as go
string doing                  # That step in words
bool whole                    # Every member did the last step that has ended
geometry_msgs/Point[] target  # While the group follows: the target's place in m, world frame, its m/s, and (radius, 0, 0)
