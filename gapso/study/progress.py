"""A progress bar with the time left, on standard error."""

import os
import sys

from tqdm import tqdm

LAYOUT = "{desc}: {percentage:3.0f}%|{bar:20}| {elapsed} so far, {remaining} left"


def progress_bar(description: str, total: float) -> tqdm:
    """A bar that appears after a second and vanishes at the end. In a log file it is sparing."""
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    return tqdm(
        desc=description,
        total=total,
        bar_format=LAYOUT,
        leave=False,
        delay=1 if watched else 5,
        mininterval=0.5 if watched else 5,
        miniters=0,
        smoothing=0.05,
        disable=os.environ.get("GAPSO_PROGRESS") == "0",
    )
