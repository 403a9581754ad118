# What a drone's autopilot says of itself. Empty for any other robot.

string mode                 # Its flight mode, such as Offboard or Hold
string fix                  # Its GPS, such as "3D, 14 satellites"
geometry_msgs/Point[] home  # m, world frame: where it took off, if that is known
