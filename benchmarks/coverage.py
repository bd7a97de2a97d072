"""Coverage of a 2° grid under the 1,584-satellite shell, and the viewer's size and speed.

    python -m benchmarks.coverage

The viewer is played in headless Chromium, which draws without a graphics card.
"""

import shutil
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.measuring import best_of, machine, run_satvis
from benchmarks.workloads import START

SHELL = "--walker", "53:1584/72/39@550", "--start", START
VIEWS = {
    "Iridium": ("--walker-star", "86.4:66/6/2@780", "--start", START),
    "The shell, within 1,000 km": (*SHELL, "--max-range-km", "1000"),
    "The shell, within 2,000 km": (*SHELL, "--max-range-km", "2000"),
}

_FRAMES = """async () => {
    const began = performance.now();
    for (let frame = 0; frame < 60; frame++) await new Promise(requestAnimationFrame);
    return 60000 / (performance.now() - began);
}"""


def played(path: Path) -> tuple[float, float]:
    """The seconds until the page shows, and its frames a second."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        began = time.perf_counter()
        page.goto(path.as_uri())
        page.locator("#clock", has_text="UTC").wait_for()
        opened_s = time.perf_counter() - began
        page.locator("#play").click()
        return opened_s, page.evaluate(_FRAMES)


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        grid = "coverage", *SHELL, "--grid-deg", "2", "-o", Path(name, "cells.csv")
        jobs = {deg: partial(run_satvis, *grid, "--min-elevation-deg", deg) for deg in ("0", "25")}
        print("\n| Least elevation | Time, s | Memory, MiB |\n|---|---|---|")
        for deg, cost in best_of(jobs).items():
            print(f"| {deg}° | {cost.seconds:.1f} | {cost.mib:.0f} |")
        print(
            "\n| Viewer, a day | File, MB | Written, s | Opens, s | Frames/s |\n" + "|---" * 5 + "|"
        )
        for label, job in VIEWS.items():
            cost = run_satvis("windows", *job, "-o", page := Path(name, "view.html"))
            figures = page.stat().st_size / 1e6, cost.seconds, *played(page)
            print(f"| {label} |", *(f"{one:.1f} |" for one in figures))


if __name__ == "__main__":
    main()
