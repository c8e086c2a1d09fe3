import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

# Microsoft's estimator, which Qualtran installs, otherwise sends telemetry when it is imported.
os.environ["QDK_PYTHON_TELEMETRY"] = "none"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

#: Their tests start other processes and take the longest.
LONG_FILES = ("test_released.py", "test_manual.py")


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that neither worker is left alone with them at the end."""
    items.sort(key=lambda item: item.path.name not in LONG_FILES)


def pytest_collection_finish():
    """Spares the collector: the libraries' objects live to the end, and few others form cycles."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


@pytest.fixture(scope="session")
def shared():
    """Finds a folder of public inputs that may lie beside the project, or skips the test."""

    def folder(name):
        path = Path(__file__).resolve().parents[2] / "shared" / name
        if not path.is_dir():
            pytest.skip(f"../shared/{name} is absent")
        return path

    return folder


@pytest.fixture(scope="session")
def matrices(shared):
    return shared("matrices")
