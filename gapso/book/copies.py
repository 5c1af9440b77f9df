"""Where the study's files are: in a checkout, or in a copy that is laid out for a user to edit."""

import shutil
import sys
from pathlib import Path

import gapso
from gapso.problem.catalogue import HOME
from gapso.problem.errors import InputError

GENERATED = Path("book", "chapters")
CONTENTS, STAMP = Path("book", "_toc.yml"), Path("book", "VERSION")
OUTPUTS = {"_build", GENERATED.name, ".ipynb_checkpoints", "gapso-runs"}


def study_root(folder: Path) -> Path:
    """Inside a checkout, or in a copy's book/ or notebooks/, the study is the one around us."""
    if folder.name in ("book", "notebooks") and (folder.parent / CONTENTS).exists():
        return folder.parent
    in_checkout = folder.resolve().is_relative_to(HOME.resolve())
    return HOME if in_checkout and not (folder / CONTENTS).exists() else folder


def require_same_version(root: Path) -> None:
    """A copy's notebooks call on the inside of the package, which changes between versions."""
    if not (root / CONTENTS).exists():
        return
    stamped = (root / STAMP).read_text("utf-8").strip() if (root / STAMP).exists() else None
    if stamped != gapso.__version__:
        version = f"gapso {stamped}" if stamped else "an earlier gapso"
        raise InputError(
            f"book/ and notebooks/ in {root} are from {version}, and this is {gapso.__version__}. "
            "Rename both folders, run `gapso book` for a new copy, and carry your edits over; "
            "gapso-runs/ can stay. CHANGELOG.md says what has moved"
        )


def lay_out(root: Path) -> None:
    """Copy the study's files that `root` lacks. A file that is there is never touched."""
    require_same_version(root)
    copied = 0
    sources = [path for part in ("book", "notebooks") for path in (HOME / part).rglob("*")]
    for source in sorted(sources):  # so that an interrupted copy has its stamp before its contents
        relative = source.relative_to(HOME)
        if (
            source.is_file()
            and not OUTPUTS & set(relative.parts)
            and not (root / relative).exists()
        ):
            (root / relative).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, root / relative)
            copied += 1
    if copied:
        print(f"Laid out {copied} files in book/ and notebooks/, yours to edit", file=sys.stderr)
