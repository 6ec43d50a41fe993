# On a new machine matplotlib announces that it is building its font cache. Build it now, so that
# the announcement is not taken for a notebook's output.
import matplotlib.font_manager  # noqa: F401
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
