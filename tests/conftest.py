# On a new machine matplotlib announces that it is building its font cache. Build it now, so that
# the announcement is not taken for a notebook's output.
import os
import shutil
from importlib.util import find_spec

import matplotlib.font_manager  # noqa: F401
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium or not find_spec("playwright"):
        leave = pytest.fail if os.environ.get("CI") else pytest.skip
        leave("this needs Chromium on the PATH, and the browser extra")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
