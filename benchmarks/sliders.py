"""Time every slider in a real JupyterLab. Arguments name chapters, and the default is all."""

import shutil
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from measure import heading, row, target
from playwright.sync_api import Locator, sync_playwright

from in_lab import EXPOSED, MINUTES_MS, PANEL, cells_with_widgets
from maxmetro.book.contents import chapters, label
from support import ROOT, lab_server

MOST_S, MOVES = 0.3, 5
# From the key press until the new picture has loaded, or the new table is in the page.
_WATCH = """box => { window.took = new Promise(done => {
    let start;
    const end = () => done(performance.now() - start), once = {capture: true, once: true};
    box.addEventListener('keydown', () => { start = performance.now() }, once);
    if (box.querySelector('img')) box.addEventListener('load', end, once);
    else new MutationObserver(end).observe(box.lastElementChild, {childList: true, subtree: true});
    setTimeout(() => done(null), 2000);
}) }"""


def _move_s(box: Locator, slider: Locator) -> float:
    """The median of a few steps one way, so that no frame is a remembered one."""
    now, most = (round(float(slider.get_attribute(f"aria-value{e}") or 0)) for e in ("now", "max"))
    away, back = ("ArrowRight", "ArrowLeft") if most - now >= now else ("ArrowLeft", "ArrowRight")
    steps, times_ms = min(MOVES, max(now, most - now)), []
    for key in [away] * steps + [back] * steps:  # so that each slider starts from the defaults
        box.evaluate(_WATCH)
        slider.press(key)
        times_ms.append(box.page.evaluate("window.took"))
    return median(filter(None, times_ms[:steps])) / 1000  # a step that changes nothing has no time


def main(wanted: list[str], folder: Path) -> None:
    heading("Chapter", "Sliders", "Slowest", "Target")
    with lab_server(folder, folder / "book", EXPOSED) as lab, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for path in chapters(ROOT / "notebooks", wanted):
            page = browser.new_page(viewport={"width": 1300, "height": 1400})
            page.set_default_timeout(MINUTES_MS)
            times_s = []
            for box in cells_with_widgets(page, lab, path.stem):
                box.wait_for()
                times_s += [_move_s(box, slider) for slider in box.locator(".noUi-handle").all()]
            if times_s:
                aim = target(f"{MOST_S} s", max(times_s) <= MOST_S)
                row(label(path.stem), str(len(times_s)), f"{max(times_s):.2f} s", aim)
            page.evaluate(f"{PANEL}.sessionContext.shutdown()")
            page.close()


if __name__ == "__main__":
    with TemporaryDirectory(prefix="maxmetro-") as scratch:
        main(sys.argv[1:], Path(scratch))
