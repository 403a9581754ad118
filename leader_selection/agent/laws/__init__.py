"""The formation law, and the estimator of the reference."""
