import pytest

from gapso.progress import progress_bar


def test_start_up_does_not_set_the_pace(monkeypatch):
    monkeypatch.delenv("GAPSO_PROGRESS", raising=False)
    with progress_bar("runs", 100) as bar:
        for seconds in (600, 610, 620):
            bar._time = lambda seconds=seconds: bar.start_t + seconds
            bar.update()
        assert bar.format_dict["rate"] == pytest.approx(0.1)


def test_a_bar_inside_another_is_silent():
    with progress_bar("outer", 2), progress_bar("inner", 2) as inner:
        inner.update()
        assert inner.disable and inner.n == 0
