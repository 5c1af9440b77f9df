"""Finished runs on disk: one JSON object per line, with a format version and a checksum.

A working store has a file for each run, written whole or not at all. So no crash loses a finished
run, and processes can share a store without locks. Published runs are the same lines, gathered in
a compressed file for each method.
"""

import gzip
import hashlib
import json
import os
import re
import warnings
import zlib
from collections.abc import Iterable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gapso.files.writing import write_text
from gapso.problem.catalogue import DATA
from gapso.problem.errors import InputError

FORMAT = 1
PUBLISHED = DATA / "runs"
CONFIRMED = PUBLISHED / "confirmed.json"
Record = dict[str, Any]


class DamagedRecordWarning(UserWarning):
    """A stored run is unreadable or fails the check. It is computed again."""


def default_folder(parent: Path = Path()) -> Path:
    return Path(os.environ.get("GAPSO_STORE") or parent / "gapso-runs").absolute()


def published_store() -> "PublishedStore | None":
    return None if os.environ.get("GAPSO_PUBLISHED") == "0" else _PUBLISHED_RUNS


def to_json(value: object, sort_keys: bool = False) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=sort_keys, default=np.generic.item)


def digest(value: object, length: int = 16) -> str:
    return hashlib.sha256(to_json(value, sort_keys=True).encode()).hexdigest()[:length]


def encode(record: Record) -> str:
    body = {"format": FORMAT, **record}
    return to_json({**body, "checksum": digest(body, 8)}) + "\n"


def decode(line: bytes, origin: str) -> Record | None:
    try:
        record = json.loads(line)
        intact = record.pop("checksum") == digest(record, 8)
        version = record.pop("format")
    except (ValueError, KeyError, AttributeError, TypeError):
        intact = False
    if not intact:
        report_damage(origin)
        return None
    if version != FORMAT:
        raise InputError(f"{origin}: store format {version} needs a newer gapso")
    return dict(record)


def report_damage(origin: str) -> None:
    warnings.warn(f"{origin} is damaged and will be recomputed", DamagedRecordWarning, stacklevel=2)


class WorkingStore:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def get(self, key: str) -> Record | None:
        path = self.folder / f"{key}.json"
        return decode(path.read_bytes(), str(path)) if path.exists() else None

    def put(self, record: Record) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        write_text(self.folder / f"{record['key']}.json", encode(record))

    def supersede(self, former_key: str, record: Record) -> None:
        """Store an earlier release's run under today's key. Its own file stays as it is."""
        self.put(record)
        (self.folder / f"{former_key}.superseded").touch()

    def is_superseded(self, key: str) -> bool:
        return (self.folder / f"{key}.superseded").exists()


class PublishedStore:
    def __init__(self, folder: Path = PUBLISHED) -> None:
        self.folder = folder

    @cached_property
    def _lines(self) -> dict[str, tuple[bytes, str]]:
        """Each key's line and where it stands. A page needs few, so they are decoded on demand."""
        lines = {}
        for path in sorted(self.folder.glob("*.jsonl*")):
            try:
                data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else None
            except (gzip.BadGzipFile, EOFError, zlib.error):
                report_damage(str(path))
                continue
            for number, line in enumerate((data or path.read_bytes()).splitlines(), 1):
                if key := re.search(rb'"key":"(\w+)"', line):
                    lines[key[1].decode()] = line, f"{path}: line {number}"
        return lines

    @property
    def records(self) -> dict[str, Record]:
        return {key: record for key in self._lines if (record := self.get(key))}

    def get(self, key: str) -> Record | None:
        return decode(*self._lines[key]) if key in self._lines else None

    def replace(self, records: Iterable[Record]) -> None:
        """Make these the published runs. The same runs give the same bytes."""
        files: dict[Path, list[str]] = {}
        for record in sorted(records, key=lambda r: (r["instance"], r["seed"], r["key"])):
            path = self.folder / f"{record['method']}.jsonl.gz"
            files.setdefault(path, []).append(encode(record))
        self.folder.mkdir(parents=True, exist_ok=True)
        for path, lines in files.items():
            draft = path.with_name("draft.tmp")
            draft.write_bytes(gzip.compress("".join(lines).encode(), mtime=0))
            draft.replace(path)
        for path in set(self.folder.glob("*.jsonl*")) - set(files):
            path.unlink()
        vars(self).pop("_lines", None)


def read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes())) if path.exists() else {}
    except ValueError:
        raise InputError(f"{path} is damaged; restore it, or delete it") from None


@cache
def confirmations() -> dict[str, Record]:
    """For each method, its confirmed `code`, and the earlier stamps that it is the `same_as`."""
    return read_json(CONFIRMED)


def save_confirmations(entries: dict[str, Record]) -> None:
    write_text(CONFIRMED, json.dumps(entries, indent=1, sort_keys=True) + "\n")
    confirmations.cache_clear()


_PUBLISHED_RUNS = PublishedStore()  # read when first needed, and once
