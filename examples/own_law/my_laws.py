"""A formation law of your own. In this folder, run `leader-selection simulate swell.yaml`."""


class Swell:
    """The paper's law, on a formation that is `size` times as large."""

    def __init__(self, settings):
        self.gain = settings["gain"]
        self.size = settings.get("size", 1.0)

    def __call__(self, neighbours, step):
        """Return the correction: three numbers, in m/s."""
        correction = [0.0, 0.0, 0.0]
        for other in neighbours:
            for axis in range(3):
                error = other.position[axis] - self.size * other.slot[axis]
                correction[axis] += self.gain * other.weight * error
        return correction
