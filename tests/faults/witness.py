"""The `sidesway` command, with curves that are slow enough to interrupt and that sign a log.

The log is evidence, independent of the store, of which curves were computed and how often.
"""

import os
import signal
import sys
import time

import numpy as np

from sidesway.cli.main import main
from sidesway.workflows.ida import cube
from sidesway.workflows.ida.job import CurveJob
from sidesway.workflows.runtime import pace


def install(setattr, log, poison=None):
    """While the file `poison` exists, the mean model's second curve kills its worker."""

    class Witnessed(CurveJob):
        def __call__(self, rows):
            for row, values in zip(rows, super().__call__(rows), strict=True):
                if poison and os.path.exists(poison) and np.all(row == 1):  # noqa: PTH110
                    os._exit(1)
                time.sleep(0.25)
                with open(log, "a") as file:  # noqa: PTH123
                    file.write(f"{values['max_drift'][0]!r}\n")
                yield values

    setattr(cube, "CurveJob", Witnessed)
    setattr(pace, "BATCH_SECONDS", 0.1)


if __name__ == "__main__":
    # A test run that was started in the background hands down an ignored Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    install(setattr, sys.argv[1])
    main(sys.argv[2:])
