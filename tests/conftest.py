import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test works in an empty folder, with its own run store."""
    monkeypatch.chdir(tmp_path)
    for name in ("GAPSO_STORE", "GAPSO_PUBLISHED", "GAPSO_LEDGER", "GITHUB_REPOSITORY"):
        monkeypatch.delenv(name, raising=False)
