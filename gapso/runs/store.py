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
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import gapso
from gapso.files.writing import write_bytes, write_text
from gapso.problem.catalogue import DATA
from gapso.problem.errors import InputError

FORMAT = 1
PUBLISHED = DATA / "runs"
PUBLISHED_MACHINE = "that of the published runs"
SHARED_FIELDS = ("code", "release", "edits", "machine")  # which no published run has by itself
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

    def is_superseded(self, key: str) -> bool:
        """Release 1.2 marked a run so when it had copied it to another key."""
        return (self.folder / f"{key}.superseded").exists()


class PublishedStore:
    def __init__(self, folder: Path = PUBLISHED) -> None:
        self.folder, self._confirmed = folder, folder / "confirmed.json"

    @cached_property
    def confirmations(self) -> dict[str, Record]:
        """For each method, the `code` that its runs stand for, its `files`, and how we know."""
        try:
            return (
                dict(json.loads(self._confirmed.read_bytes())) if self._confirmed.exists() else {}
            )
        except ValueError:
            raise InputError(f"{self._confirmed} is damaged; restore it, or delete it") from None

    def confirm(self, method: str, entry: Record) -> None:
        self.confirmations[method] = entry
        write_text(self._confirmed, json.dumps(self.confirmations, indent=1, sort_keys=True) + "\n")

    @cached_property
    def _lines(self) -> dict[str, tuple[bytes, Path, int]]:
        """Each key's line and where it stands. A page needs few, so they are decoded on demand."""
        lines = {}
        for path in sorted(self.folder.glob("*.jsonl.gz")):
            try:
                data = gzip.decompress(path.read_bytes())
            except (gzip.BadGzipFile, EOFError, zlib.error):
                report_damage(str(path))
                continue
            for number, line in enumerate(data.splitlines(), 1):
                if key := re.search(rb'"key":"(\w+)"', line):
                    lines[key[1].decode()] = line, path, number
        return lines

    @property
    def counts(self) -> Counter[str]:
        """By method."""
        return Counter(path.name.removesuffix(".jsonl.gz") for _, path, _ in self._lines.values())

    @property
    def records(self) -> dict[str, Record]:
        return {key: record for key in self._lines if (record := self.get(key))}

    def get(self, key: str) -> Record | None:
        """With the stamp of its method's confirmation, so that confirming rewrites no run."""
        if key not in self._lines:
            return None
        line, path, number = self._lines[key]
        if (record := decode(line, f"{path}: line {number}")) is None:
            return None
        code = self.confirmations.get(record["method"], {}).get("code")
        machine = None if record["cpu_seconds"] is None else PUBLISHED_MACHINE
        return record | {"code": code, "release": gapso.__version__, "machine": machine}

    def replace(self, records: Iterable[Record]) -> None:
        """Make these the published runs. The same runs give the same bytes."""
        files: dict[Path, list[str]] = {}
        for record in sorted(records, key=lambda r: (r["instance"], r["seed"], r["key"])):
            path = self.folder / f"{record['method']}.jsonl.gz"
            kept = {name: value for name, value in record.items() if name not in SHARED_FIELDS}
            files.setdefault(path, []).append(encode(kept))
        self.folder.mkdir(parents=True, exist_ok=True)
        for path, lines in files.items():
            write_bytes(path, gzip.compress("".join(lines).encode(), mtime=0))
        for path in set(self.folder.glob("*.jsonl.gz")) - set(files):
            path.unlink()
        vars(self).pop("_lines", None)


_PUBLISHED_RUNS = PublishedStore()  # read when first needed, and once
