"""Every chapter in a real JupyterLab: run it, move each control, and see the picture change."""

import pytest
from playwright.sync_api import expect

from maxmetro.book.contents import chapters
from support import CASES, ROOT, lab_server

PANEL = "window.jupyterapp.shell.currentWidget"
IDLE = f"window.jupyterapp && {PANEL}?.sessionContext?.session?.kernel?.status === 'idle'"
ERRORS = f"""{PANEL}.model.toJSON().cells.flatMap(cell => cell.outputs ?? [])
    .filter(output => output.output_type === 'error').map(output => output.ename + output.evalue)"""
WITH_WIDGETS = f"""{PANEL}.model.toJSON().cells.flatMap((cell, place) =>
    JSON.stringify(cell.outputs ?? []).includes('widget-view') ? [place] : [])"""
SHOWN = "box => box.querySelector('img')?.src ?? box.lastElementChild.innerHTML"
MINUTES_MS = 60_000


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with lab_server(folder, folder / "book", "--LabApp.expose_app_in_browser=True") as address:
        yield address


def cells_with_widgets(page, lab, name):
    url, token = lab
    page.goto(f"{url}/lab/workspaces/{name.replace('_', '-')}/tree/{name}.ipynb?token={token}")
    page.wait_for_function(IDLE, timeout=2 * MINUTES_MS)
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    assert page.evaluate(ERRORS) == []
    for place in page.evaluate(WITH_WIDGETS):
        page.evaluate(f"{PANEL}.content.scrollToItem({place}, 'end')")
        yield page.locator(f".jp-Notebook [data-windowed-list-index='{place}'] .widget-vbox")


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1300, "height": 1400})
    page.set_default_timeout(MINUTES_MS)
    yield page
    page.evaluate(f"{PANEL}.sessionContext.shutdown()")
    page.close()


@pytest.mark.parametrize("name", [path.stem for path in chapters(ROOT / "notebooks")])
def test_each_control_changes_its_picture(page, lab, name):
    moved = 0
    for box in cells_with_widgets(page, lab, name):
        expect(box).to_be_visible(timeout=MINUTES_MS)
        for control in box.locator(".noUi-handle, select").all():
            before = box.evaluate(SHOWN)
            if control.evaluate("element => element.tagName") == "SELECT":
                other = "menu => (menu.selectedIndex + 1) % menu.options.length"
                control.select_option(index=control.evaluate(other))
            else:
                at_end = float(control.get_attribute("aria-valuenow")) == float(
                    control.get_attribute("aria-valuemax")
                )
                control.press("ArrowLeft" if at_end else "ArrowRight")
            changed = f"([box, before]) => ({SHOWN})(box) !== before"
            page.wait_for_function(changed, arg=[box.element_handle(), before])
            expect(box).not_to_contain_text("Not redrawn")
            moved += 1
    assert moved


def test_an_uploaded_line_gets_its_report(page, lab):
    *_, box = cells_with_widgets(page, lab, "11_your_own_line")
    with page.expect_file_chooser() as chooser:
        box.locator("button").click()
    chooser.value.set_files(CASES / "shuttle.csv")
    expect(box).to_contain_text("the headway is 90.5 s", timeout=MINUTES_MS)
