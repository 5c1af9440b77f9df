"""Make the runs behind the last build the ones that every later build starts from."""

import re
import shutil
from pathlib import Path

from gapso.book.build import GENERATED, study_root
from gapso.book.provenance import PAGE
from gapso.files.writing import write_text
from gapso.problem.catalogue import HOME
from gapso.problem.errors import InputError
from gapso.runs.confirm import FULL, by_method, note_confirmed
from gapso.runs.run import same_outcome
from gapso.runs.stamps import holds, note_as_published, stamp
from gapso.runs.store import (
    PublishedStore,
    Record,
    WorkingStore,
    confirmations,
    default_folder,
    save_confirmations,
)
from gapso.study.ledger import read_ledger

README_FIGURE = "figure-6-1.png"
README_PART = re.compile(r"(<!-- (\w+) -->\n).*?(?=<!-- /\2 -->)", re.S)


def require_checkout(folder: Path) -> Path:
    if study_root(folder).resolve() != HOME.resolve():
        raise InputError("this command changes the data of a checkout; run it in one")
    return HOME


def publish(folder: Path) -> int:
    """Replace `data/runs`, and renew the README's figures and picture. Counts the runs."""
    chapters = require_checkout(folder) / GENERATED
    if not (chapters / f"{PAGE}.md").exists():
        raise InputError("there is no finished build to publish; run `gapso book` first")
    if (chapters / "parts" / "notice.md").read_text(encoding="utf-8").strip():
        raise InputError(
            "only a build of the full study, with its own parameters and without --keep-runs, is "
            "published"
        )
    working, published = WorkingStore(default_folder(HOME)), PublishedStore()
    records = {}
    for entry in (entry for path in chapters.glob("*.ledger") for entry in read_ledger(path)):
        record = (published if entry["source"] == "published" else working).get(entry["key"])
        if record is None:
            raise InputError(f"{entry['name']} has left the store; run `gapso book` again")
        if "batch" not in record:  # the runs of a notebook's own function are left to each build
            records[entry["key"]] = {name: record[name] for name in record if name != "edits"}
    _renew_confirmations(list(records.values()), published)
    published.replace(records.values())
    note_as_published()

    def part(place: re.Match[str]) -> str:
        return place[1] + (chapters / "parts" / f"{place[2]}.md").read_text(encoding="utf-8")

    readme = (HOME / "README.md").read_text(encoding="utf-8")
    write_text(HOME / "README.md", README_PART.sub(part, readme))
    shutil.copyfile(chapters / "parts" / README_FIGURE, HOME / "book" / "_static" / "verdict.png")
    return len(records)


def _renew_confirmations(records: list[Record], published: PublishedStore) -> None:
    """A build that has computed a method's runs again, and found the same, has confirmed them."""
    for method, new in by_method(records).items():
        code = stamp(method)
        if not all(holds(record, code) for record in new):
            raise InputError(f"the code of {method} has changed; run `gapso book` again")
        pairs = [(old, record) for record in new if (old := published.get(record["key"]))]
        agrees = all(same_outcome(old, record) for old, record in pairs)
        recomputed = all(record.get("code") == code for _, record in pairs)
        if agrees and recomputed and any(old.get("code") != code for old, _ in pairs):
            note_confirmed(method, code, [old for old, _ in pairs], FULL, len(pairs))
        elif not agrees or confirmations().get(method, {}).get("code") != code:
            # The next confirmation would otherwise vouch for the code from before this change.
            save_confirmations({m: each for m, each in confirmations().items() if m != method})
