"""The master's services, and their client."""
