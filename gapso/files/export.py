"""CSV in which a name stays text and keeps its accents."""

import pandas as pd

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_csv(table: pd.DataFrame, index: bool = True) -> str:
    """A spreadsheet would run a cell such as "=Laden"; an apostrophe in front keeps it text."""

    def as_text(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell

    safe = table.map(as_text).rename(index=as_text, columns=as_text)
    if isinstance(safe.columns, pd.MultiIndex):  # one header row, which every program can read
        safe.columns = [" / ".join(filter(None, map(str, levels))) for levels in safe.columns]
    text = str(safe.to_csv(index=index, lineterminator="\n"))
    # Without a byte-order mark, Excel on Windows reads UTF-8 as the local code page.
    return text if text.isascii() else f"\ufeff{text}"
