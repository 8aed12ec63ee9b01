import warnings

import pytest

import cachewave as cw


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Runs as short as these have seldom settled.
    warnings.simplefilter("ignore", cw.ScenarioWarning)
