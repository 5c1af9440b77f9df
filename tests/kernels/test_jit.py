import shutil
import subprocess
import sys

from helpers import ROOT


def test_editing_a_called_kernel_in_another_file_recompiles_its_caller(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    package = tmp_path / "toy"
    package.mkdir()
    shutil.copy(ROOT / "gapso" / "kernels" / "jit.py", package)
    header = "from toy.jit import kernel\n"
    (package / "outer.py").write_text(
        f"{header}from toy.inner import f\n@kernel\ndef g(): return f()"
    )

    def answer(value):
        (package / "inner.py").write_text(f"{header}@kernel\ndef f(): return {value}")
        script = "from toy.outer import g; print(g(), len(g.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", script], text=True).split()

    assert [answer(1), answer(1), answer(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
