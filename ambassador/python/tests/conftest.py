import os
from pathlib import Path

import pytest
from support import ROOT

from tutti_rti import Server


@pytest.fixture
def server():
    with Server() as running:
        yield running


@pytest.fixture
def shared():
    """Finds a file under ../shared, or skips. In CI a skip is a failure."""

    def find(relative: str) -> Path:
        path = ROOT.parent / "shared" / relative
        if not path.exists():
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"../shared/{relative} is missing")
        return path

    return find
