"""How soon a change on the design page reaches the screen, against a whole `padflex run`. It needs Chromium.

Usage: python benchmarks/page.py
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests"))
from builders import command  # noqa: E402
from design_page import browsing, served, settle  # noqa: E402

CASE = ROOT / "workflows/grinder_pad_bronze.toml"
# In the page: the time from a field's change to the frame that has the new figures, and to the end of all work.
CHANGE = """async ([key, value]) => {
  const input = document.querySelector(`[data-key="${key}"] input`);
  const start = performance.now();
  const secondsUntil = async selector => {
    do await new Promise(requestAnimationFrame); while (!document.querySelector(selector));
    return (performance.now() - start) / 1000;
  };
  input.value = value;
  for (const type of ["input", "change"]) input.dispatchEvent(new Event(type));
  return [await secondsUntil("#figures.fresh"), await secondsUntil('#page[aria-busy="false"]')];
}"""


def whole_run(folder):
    start = time.perf_counter()
    subprocess.run(command("run", CASE, "--no-cache"), cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    changes = {
        "bearings.main.supply_pressure": [f"{40 + step} bar" for step in range(9)],
        "operation.load.y": [f"{-1000 - 100 * step} N" for step in range(9)],
    }
    with tempfile.TemporaryDirectory() as folder:
        run = statistics.median(whole_run(folder) for _ in range(3))
        print(f"one whole run: {run:.2f} s")
        text = CASE.read_text("utf-8").replace('displacement = { y = "5 um" }', 'load = { y = "-2 kN" }')
        Path(folder, CASE.name).write_text(text, "utf-8")
        with served(folder, CASE.name) as address, browsing(address) as page:
            page.wait_for_selector("#view canvas")
            settle(page)
            for key, values in changes.items():
                times = []
                for value in values:
                    time.sleep(1)
                    times.append(page.evaluate(CHANGE, [key, value]))
                figures, picture = map(statistics.median, zip(*times))
                print(
                    f"{key}: figures in {figures:.2f} s, {figures / run:.3f} runs; picture and check in {picture:.2f} s"
                )


if __name__ == "__main__":
    main()
