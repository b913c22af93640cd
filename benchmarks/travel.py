"""What 21 places along a rail cost against one run, each in a process of its own and with no cache.

Usage: python benchmarks/travel.py [CASE FIRST:LAST]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SLIDE = Path(__file__).parents[1] / "workflows/bolted_slide.toml"


def seconds(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "padflex", *map(str, arguments), "--out", f"{folder}/out"]
        start = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=os.environ | {"PADFLEX_CACHE": folder})
        return time.perf_counter() - start


if __name__ == "__main__":
    case, travel = sys.argv[1:] or (SLIDE, "-250 mm:250 mm")
    one = seconds("run", case)
    print(f"run: {one:.0f} s", flush=True)
    for study in ("motion", "curve"):
        whole = seconds(study, case, f"--travel={travel}")
        print(f"{study}: {whole:.0f} s, or {whole / one:.1f} runs", flush=True)
