"""Time one lasso path of adelie's Cox model, for bench/speed.R.

Usage: cox_peer.py X TIMES STATUS LAMBDAS

The files hold raw doubles, and X is stored by columns. The penalties are per row.
Prints the CPU seconds of the second of two calls, and the points that it solved.
"""

import sys
import time

import adelie
import numpy as np


def main() -> None:
    x, stop, status, lambdas = (np.fromfile(name) for name in sys.argv[1:])
    x = x.reshape((len(stop), -1), order="F")
    response = adelie.glm.cox(start=np.zeros_like(stop), stop=stop, status=status)
    for _ in range(2):
        start = time.process_time()
        path = adelie.grpnet(
            x, response, lmda_path=lambdas, intercept=False, progress_bar=False
        )
        seconds = time.process_time() - start
    print(seconds, len(path.lmdas))


if __name__ == "__main__":
    main()
