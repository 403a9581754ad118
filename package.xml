<?xml version="1.0"?>
<package format="3">
  <name>leader_selection</name>
  <version>0.3.0</version>
  <description>Formation control for robot swarms that choose their own leader online.</description>
  <maintainer email="maintainers@users.noreply.leaderselection.example">Leaderselection maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <depend>action_msgs</depend>
  <depend>builtin_interfaces</depend>
  <depend>geometry_msgs</depend>
  <depend>std_msgs</depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>tf2_ros_py</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-networkx</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-pyproj</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <!-- A robot's own computer needs no RViz or Gazebo: set LEADER_SELECTION_ONBOARD=1 for rosdep. -->
  <exec_depend condition="$LEADER_SELECTION_ONBOARD != 1">ros_gz_bridge</exec_depend>
  <exec_depend condition="$LEADER_SELECTION_ONBOARD != 1">ros_gz_sim</exec_depend>
  <exec_depend condition="$LEADER_SELECTION_ONBOARD != 1">rviz2</exec_depend>

  <!-- Only for exporting bags. On request, as Ubuntu 24.04 refuses rosdep's system-wide pip. -->
  <exec_depend condition="$LEADER_SELECTION_ROSBAGS == 1">python3-rosbags-pip</exec_depend>

  <!-- Only for PX4 over MAVLink. On request, likewise. -->
  <exec_depend condition="$LEADER_SELECTION_PX4 == 1">python3-pymavlink-pip</exec_depend>
  <exec_depend condition="$LEADER_SELECTION_PX4 == 1">python3-serial</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-psutil</test_depend>
  <test_depend>python3-pytest</test_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
