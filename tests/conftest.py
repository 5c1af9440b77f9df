import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test works in an empty folder, with its own run store."""
    monkeypatch.chdir(tmp_path)
    for name in (
        "GAPSO_STORE",
        "GAPSO_PUBLISHED",
        "GAPSO_LEDGER",
        "GAPSO_KEEP_RUNS",
        "GITHUB_REPOSITORY",
    ):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def nothing_is_computed(monkeypatch):
    """Fail at once where a published run is missing, and not after computing thousands."""
    monkeypatch.setattr("gapso.runs.grid.outcome_of", lambda *run: pytest.fail(f"{run} is missing"))
