import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from helpers import ROOT

from gapso.book.provenance import KEPT
from gapso.book.repository import Repository


@pytest.mark.slow
def test_a_known_repository_gets_its_button():
    config = yaml.safe_load((ROOT / "book" / "_config.yml").read_text(encoding="utf-8"))
    config |= Repository("owner/name", "main").theme_options()
    config["html"]["announcement"] = KEPT
    shutil.copy(ROOT / "book" / "references.bib", ".")
    Path("_config.yml").write_text(yaml.safe_dump(config))
    Path("_toc.yml").write_text("format: jb-book\nroot: index\n")
    Path("index.md").write_text("# A page\n")
    build = "from jupyter_book.cli.main import main; main()"
    subprocess.run([sys.executable, "-c", build, "build", ".", "-q"], check=True)
    page = Path("_build/html/index.html").read_text(encoding="utf-8")
    assert "btn-source-repository-button" in page and 'href="https://github.com/owner/name"' in page
    assert "btn-download-source-button" not in page  # our own options still hold
    assert KEPT in page
