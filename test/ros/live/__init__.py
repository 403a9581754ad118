"""Tests on real rclpy and DDS. They are collected only where ROS is installed."""
