"""The filter on the UTIAS recordings of five real robots, without their landmarks.

python -m benchmarks.sightings.utias FOLDER [FOLDER ...] [--loss 0.2]

Each FOLDER is one set, such as MRCLAM_Dataset6. Each robot's pose is taken from its own filter.
"""

import argparse
from pathlib import Path

import numpy as np

from testbed.trials.utias import Recording, replay


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--loss", type=float, default=0.0, help="the share of reports that is lost")
    arguments = parser.parse_args()
    columns = ("mean (m)", "worst (m)", "stated (m)", "within")
    print(f"{'shape error':42}" + "".join(f"{column:>12}" for column in columns))
    for folder in arguments.folders:
        try:
            recording = Recording(folder)
        except OSError as error:
            parser.error(f"{error}; name a folder with Barcodes.dat and Robot1_Odometry.dat")
        runs = {"odometry alone": (recording.by_odometry(), None)}
        for title, named in (("named by barcode", True), ("unnamed", False)):
            runs[title] = replay(recording, named=named, loss=arguments.loss)
        for title, (believed, stated) in runs.items():
            errors = recording.errors(believed)
            shape = np.sqrt((errors**2).mean(axis=1))
            line = f"{folder.name:22}{title:20}{shape.mean():>12.3f}{shape.max():>12.3f}"
            if stated is not None:
                line += f"{np.median(stated):>12.3f}{(errors <= stated).mean():>12.1%}"
            print(line, flush=True)


if __name__ == "__main__":
    main()
