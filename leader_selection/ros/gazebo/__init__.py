"""Our own bridge to Gazebo. It carries the topics, paces the world, and shows who leads."""
