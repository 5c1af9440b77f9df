import shutil
import subprocess
import sys
from pathlib import Path

from helpers import ROOT

from gapso.kernels import jit


def test_editing_a_called_kernel_recompiles_its_caller_in_another_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    package = tmp_path / "toy"
    (package / "deep").mkdir(parents=True)
    shutil.copy(ROOT / "gapso" / "kernels" / "jit.py", package)
    header = "from toy.jit import kernel\n"
    (package / "deep" / "outer.py").write_text(
        f"{header}from toy.inner import f\n@kernel\ndef g(): return f()"
    )

    def answer(value):
        (package / "inner.py").write_text(f"{header}@kernel\ndef f(): return {value}")
        script = "from toy.deep.outer import g; print(g(), len(g.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", script], text=True).split()

    assert [answer(1), answer(1), answer(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


def toy_kernel(tmp_path, monkeypatch):
    """Runs a kernel that reads one place too far, and returns the finished process."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "beyond.py").write_text(
        "from gapso.kernels.jit import kernel\n@kernel\ndef f(a): return a[3]"
    )
    script = "import numpy, beyond as b; print(b.f(numpy.arange(9)[:3]), len(b.f.stats.cache_hits))"
    return lambda: subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


def test_bounds_are_checked_on_request_even_with_a_warm_cache(tmp_path, monkeypatch):
    call = toy_kernel(tmp_path, monkeypatch)
    assert call().stdout == "3 0\n"
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    assert "IndexError" in call().stderr
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert "unset NUMBA_DISABLE_JIT" in call().stderr


def test_compiling_is_announced_and_loading_is_not(tmp_path, monkeypatch):
    call = toy_kernel(tmp_path, monkeypatch)
    assert [call().stderr, call().stderr] == [f"gapso: {jit.COMPILING}\n", ""]


def test_on_windows_the_cache_stays_out_of_site_packages(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(jit.platformdirs, "user_cache_dir", lambda *_: str(tmp_path))
    assert Path(jit._cache_folder(tmp_path, windows=True)).parent == tmp_path
