"""Driving a chapter in a real JupyterLab, for the browser tests and the sliders' benchmark."""

EXPOSED = "--LabApp.expose_app_in_browser=True"
PANEL = "window.jupyterapp.shell.currentWidget"
IDLE = f"window.jupyterapp && {PANEL}?.sessionContext?.session?.kernel?.status === 'idle'"
ERRORS = f"""{PANEL}.model.toJSON().cells.flatMap(cell => cell.outputs ?? [])
    .filter(output => output.output_type === 'error').map(output => output.ename + output.evalue)"""
WITH_WIDGETS = f"""{PANEL}.model.toJSON().cells.flatMap((cell, place) =>
    JSON.stringify(cell.outputs ?? []).includes('widget-view') ? [place] : [])"""
SHOWN = "box => box.querySelector('img')?.src ?? box.lastElementChild.innerHTML"
MINUTES_MS = 60_000


def cells_with_widgets(page, lab, name):
    url, token = lab
    page.goto(f"{url}/lab/workspaces/{name.replace('_', '-')}/tree/{name}.ipynb?token={token}")
    page.wait_for_function(IDLE, timeout=2 * MINUTES_MS)
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    assert page.evaluate(ERRORS) == []
    for place in page.evaluate(WITH_WIDGETS):
        page.evaluate(f"{PANEL}.content.scrollToItem({place}, 'end')")
        yield page.locator(f".jp-Notebook [data-windowed-list-index='{place}'] .widget-vbox")


def move(slider):
    """One step, by the keyboard."""
    now, most = (float(slider.get_attribute(f"aria-value{end}")) for end in ("now", "max"))
    slider.press("ArrowLeft" if now == most else "ArrowRight")
