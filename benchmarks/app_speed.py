"""How soon the app answers in Chromium: a stroke of the brush, and the first plan of a search."""

import argparse
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from measure import EVENWARD, heading, row
from playwright.sync_api import Page, sync_playwright

from evenward.io.outputs.atomic import write_json
from evenward.synthetic.regions import city_features

_STROKES = 15
#: From the release of the button to the first frame after the table of totals has changed, in milliseconds.
_TIME_A_STROKE = """() => {
  window.answered = new Promise((resolve) => addEventListener("pointerup", ({ timeStamp }) => {
    const watcher = new MutationObserver(() => {
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
    });
    watcher.observe(document.getElementById("table"), { childList: true, subtree: true });
  }, { once: true, capture: true }));
}"""


def seconds_for(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def open_region(page: Page, path: Path) -> None:
    page.set_input_files("#pick", path)
    page.click("#go-on")
    page.wait_for_selector("#maps canvas")


def first_plan(page: Page) -> None:
    """Search, and wait until the map has the districts' labels and the checker has passed the plan."""
    page.click("#find")
    page.wait_for_selector("#validity.valid")
    page.wait_for_selector("#maps .label")


def stop(page: Page) -> None:
    page.locator("#stop").dispatch_event("click")
    page.wait_for_selector("#running", state="hidden")


def stroke_times(page: Page) -> list[float]:
    page.click("#tool-choices >> text=Paint")
    page.select_option("#brush", "Small brush")
    box, times = page.locator(".frame.main").bounding_box(), []
    assert box
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for stroke in range(_STROKES):
        page.select_option("#into", index=stroke % 2)
        page.wait_for_timeout(1500)
        page.evaluate(_TIME_A_STROKE)
        page.mouse.move(x - 30, y)
        page.mouse.down()
        page.mouse.move(x + 30, y + stroke)
        page.mouse.up()
        times.append(page.evaluate("window.answered"))
    return times


def measure(page: Page, units: int, folder: Path) -> None:
    write_json(city := folder / "city.geojson", city_features(units, seed=0))
    words = [*EVENWARD, "app", str(folder / "app"), "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            page.goto(next(word for word in server.stdout.readline().split() if "http" in word))
            page.wait_for_selector("#examples button")
            opening = seconds_for(lambda: open_region(page, city))
            page.click("#questions >> text=Most compact districts")
            first_plan(page)  # This compiles.
            stop(page)
            page.click("#undo")
            page.wait_for_selector("#maps .label", state="detached")
            first = seconds_for(lambda: first_plan(page))
            stop(page)
            times = stroke_times(page)
        finally:
            server.terminate()
    row(
        [
            f"{units:,}",
            f"{opening:.1f}",
            f"{first:.1f}",
            f"{statistics.median(times):.0f}",
            f"{max(times):.0f}",
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("units", nargs="*", type=int, default=[10_000, 100_000])
    heading("Units", "File to map, s", "First plan, s", "Stroke, median ms", "Stroke, slowest ms")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for units in parser.parse_args().units:
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.set_default_timeout(300_000)
            with tempfile.TemporaryDirectory() as folder:
                measure(page, units, Path(folder))
            page.close()


if __name__ == "__main__":
    main()
