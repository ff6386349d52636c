import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

DATA = Path(os.environ.get("ARRAYVIEW_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Test processes run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's own projects and preferences."""
    monkeypatch.setenv("ARRAYVIEW_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the real recordings are absent: set ARRAYVIEW_TEST_DATA to their folder")
    return DATA
