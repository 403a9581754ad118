"""What agents and the master share: configuration, messages, orders and run time."""
