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
from playwright.sync_api import Page, expect, sync_playwright

from evenward.io.outputs.atomic import write_json
from evenward.synthetic.regions import city_features

_STROKES = 15
_FAIRFAX = (".csv", ".json", "_shapes.zip", "_elem_schools.csv", "_elem_today.csv", "_elem_drive.csv.gz")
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


def open_region(page: Page, files: list[Path]) -> None:
    page.set_input_files("#pick", files)
    for left in range(len(files) - 1, 0, -1):
        expect(page.locator(".suggestion")).to_have_count(left, timeout=60_000)
        page.locator(".suggestion").first.click()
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


def measure(page: Page, title: str, files: list[Path], ask: Callable[[Page], None], folder: Path) -> None:
    words = [*EVENWARD, "app", str(folder / "app"), "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            page.goto(next(word for word in server.stdout.readline().split() if "http" in word))
            page.wait_for_selector("#examples button")
            opening = seconds_for(lambda: open_region(page, files))
            ask(page)
            first_plan(page)  # This compiles.
            stop(page)
            page.click("#undo")
            page.wait_for_selector("#validity:not(.valid)")
            page.wait_for_timeout(3000)
            first = seconds_for(lambda: first_plan(page))
            stop(page)
            times = stroke_times(page)
        finally:
            server.terminate()
    row([title, f"{opening:.1f}", f"{first:.1f}", f"{statistics.median(times):.0f}", f"{max(times):.0f}"])


def ask_for_compact_districts(page: Page) -> None:
    page.click("#questions >> text=Most compact districts")


def ask_to_relieve_crowding(page: Page) -> None:
    page.click("#questions >> text=Relieve crowding")
    page.select_option("#option-population", "elem_pupils")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="the folder of real data, for Fairfax's schools")
    parser.add_argument("--units", nargs="*", type=int, default=[10_000, 100_000])
    given = parser.parse_args()
    heading("Region", "Files to map, s", "First plan, s", "Stroke, median ms", "Stroke, slowest ms")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser, cases = playwright.chromium.launch(executable_path=shutil.which("chromium")), []
        for units in given.units:
            write_json(city := Path(scratch, f"{units}.geojson"), city_features(units, seed=0))
            cases.append((f"A city of {units:,} units, 8 districts", [city], ask_for_compact_districts))
        if given.data:
            files = [given.data / "schools" / f"Fairfax{ending}" for ending in _FAIRFAX]
            cases.append(("Fairfax, 9,404 blocks, 138 schools", files, ask_to_relieve_crowding))
        for number, case in enumerate(cases):
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.set_default_timeout(300_000)
            measure(page, *case, Path(scratch, str(number)))
            page.close()


if __name__ == "__main__":
    main()
