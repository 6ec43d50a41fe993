# On a new machine matplotlib announces that it is building its font cache. Build it now, so that
# the announcement is not taken for a notebook's output.
import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import matplotlib.font_manager
import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# On a desktop, showing a figure would open a window and wait for it to be closed.
matplotlib.use("agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Hypothesis also draws on the literals of whatever modules are loaded, and has no setting against
# it. A test's examples would then depend on which tests ran before it.
providers._get_local_constants = providers.Constants


@pytest.fixture(scope="module")
def browser():
    leave = pytest.fail if os.environ.get("CI") else pytest.skip
    if not find_spec("playwright"):
        leave("this needs the browser extra")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        on_path = shutil.which("chromium") or shutil.which("chromium-browser")
        chromium = on_path or playwright.chromium.executable_path
        if not Path(chromium).exists():
            leave("this needs Chromium, on the PATH or from `playwright install chromium`")
        yield playwright.chromium.launch(executable_path=chromium)
