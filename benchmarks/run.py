"""Every benchmark, in about fifteen minutes. `make bench` runs this."""

import os
import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    # Idle BLAS threads spin, which can triple a processor time when the machine is busy.
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Each gets a fresh process, since peak memory is inherited.
    scripts = (
        Path(__file__).with_name(f"{n}.py")
        for n in ("estimate", "phases", "scale", "engines", "rivals", "hardware")
    )
    sys.exit(max([subprocess.call([sys.executable, script]) for script in scripts]))
