"""Every chapter in a real JupyterLab: run it, move each control, and see the picture change."""

import pytest
from playwright.sync_api import expect

from in_lab import EXPOSED, MINUTES_MS, PANEL, SHOWN, cells_with_widgets, move
from maxmetro.book.contents import chapters
from support import CASES, ROOT, lab_server


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with lab_server(folder, folder / "book", EXPOSED) as address:
        yield address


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
                move(control)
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
