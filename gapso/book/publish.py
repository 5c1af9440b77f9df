"""Make the runs behind the last build the ones that every later build starts from."""

import re
import shutil
from collections import Counter
from pathlib import Path

from gapso.book.copies import GENERATED, study_root
from gapso.book.provenance import PAGE, PUBLISHABLE
from gapso.files.writing import write_text
from gapso.problem.catalogue import HOME
from gapso.problem.errors import InputError, counted
from gapso.progress import say
from gapso.runs.confirm import COMPUTED, by_method, note_confirmed
from gapso.runs.stamps import stamp
from gapso.runs.store import PublishedStore, Record, WorkingStore, default_folder
from gapso.study.ledger import read_ledger

README_FIGURE = "figure-6-1.png"
README_PART = re.compile(r"(<!-- (\w+) -->\n).*?(?=<!-- /\2 -->)", re.S)
LINK_IN_THE_BOOK = re.compile(r"\[([^\]]+)\]\(#[\w-]+\)")  # it would lead nowhere in the README


def require_checkout(folder: Path) -> Path:
    if study_root(folder).resolve() != HOME.resolve():
        raise InputError("this command changes the data of a checkout; run it in one")
    return HOME


def publish(folder: Path) -> int:
    """Replace `data/runs`, and renew the README's figures and picture. Counts the runs."""
    chapters = require_checkout(folder) / GENERATED
    if not (chapters / f"{PAGE}.md").exists():
        raise InputError("there is no finished build to publish; run `gapso book` first")
    if not (chapters / PUBLISHABLE).exists():
        raise InputError(
            "only a build of the full study, with its own parameters and without --keep-runs, is "
            "published"
        )
    working, published = WorkingStore(default_folder(HOME)), PublishedStore()
    entries = [entry for path in chapters.glob("*.ledger") for entry in read_ledger(path)]
    reused = {entry["key"] for entry in entries if entry["source"] == "published"}
    records = {}
    for entry in (entry for entry in entries if not entry["has_functions"]):
        record = (published if entry["source"] == "published" else working).get(entry["key"])
        if record is None:
            raise InputError(f"{entry['name']} has left the store; run `gapso book` again")
        if record["code"] != stamp(record["method"]):
            raise InputError(f"the code of {record['method']} has changed; run `gapso book` again")
        records[entry["key"]] = record
    published.replace(_with_times_of_one_machine(list(records.values())))
    for method, own in by_method(records.values()).items():
        if not any(record["key"] in reused for record in own):
            note_confirmed(published, method, COMPUTED, len(own))

    def part(place: re.Match[str]) -> str:
        text = (chapters / "parts" / f"{place[2]}.md").read_text(encoding="utf-8")
        return place[1] + LINK_IN_THE_BOOK.sub(r"\1", text)

    readme = (HOME / "README.md").read_text(encoding="utf-8")
    write_text(HOME / "README.md", README_PART.sub(part, readme))
    shutil.copyfile(chapters / "parts" / README_FIGURE, HOME / "book" / "_static" / "verdict.png")
    return len(records)


def _with_times_of_one_machine(records: list[Record]) -> list[Record]:
    """Published times are compared with each other, so runs from other machines lose theirs."""
    machines = Counter(each.get("machine") for each in records if each["cpu_seconds"] is not None)
    ((main, _),) = machines.most_common(1)

    def untimed(record: Record) -> Record:
        history = [[evaluations, None, distance] for evaluations, _, distance in record["history"]]
        return record | {"cpu_seconds": None, "history": history}

    if others := machines.total() - machines[main]:
        say(f"{counted(others, 'run')} from another machine will be published without times")
    return [record if record.get("machine") == main else untimed(record) for record in records]
