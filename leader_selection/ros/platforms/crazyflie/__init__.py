"""The Crazyflie, behind Crazyswarm2."""
