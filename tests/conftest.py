import os
from collections import defaultdict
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


def pytest_addoption(parser):
    parser.addoption(
        "--cases",
        choices=("quick", "rest", "all"),
        help="quick takes every fifth seed and no long test. It is the default, unless files or names are given.",
    )


def pytest_collection_modifyitems(config, items):
    is_chosen = config.option.keyword or config.args_source == config.ArgsSource.ARGS
    wanted = config.option.cases or ("all" if is_chosen else "quick")
    if wanted == "all":
        return
    seen, kept, left = defaultdict(dict), [], []
    for item in items:
        parameters = getattr(item, "callspec", None) and item.callspec.params
        is_quick = not (item.get_closest_marker("long") or "shared" in item.fixturenames)
        if parameters and ("seed" in parameters or item.get_closest_marker("many")):
            cases = seen[item.path, item.originalname]
            # A stride of 7 meets every value of each parameter in a product, unless one has a multiple of 7.
            case, stride = (parameters["seed"], 5) if "seed" in parameters else (item.name, 7)
            is_quick &= cases.setdefault(case, len(cases)) % stride == 0
        (kept if is_quick == (wanted == "quick") else left).append(item)
    items[:] = kept
    config.hook.pytest_deselected(items=left)


@pytest.fixture(scope="session")
def shared():
    folder = os.environ.get("HEDGEPLAN_SHARED")
    if not folder:
        pytest.skip("HEDGEPLAN_SHARED does not name the folder of reference cases")
    return Path(folder)
