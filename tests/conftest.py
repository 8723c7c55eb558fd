import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ui.system_check import obstacle_to_window

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if obstacle := obstacle_to_window():
    raise pytest.UsageError(obstacle)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("HEDGEPLAN_EXAMPLES", "15")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = os.environ.get("HEDGEPLAN_SHARED")
    if not folder:
        pytest.skip("HEDGEPLAN_SHARED does not name the folder of reference cases")
    return Path(folder)
