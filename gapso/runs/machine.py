"""The hardware and the versions behind a measurement."""

import os
import platform
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

PACKAGES = ("gapso", "numba", "numpy", "scipy", "pandas")


@cache
def hardware() -> str:
    cpu_info = Path("/proc/cpuinfo")  # on Linux, platform.processor() says next to nothing
    model = re.search(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else None
    processor = model[1] if model else platform.processor() or "unknown processor"
    return f"{processor}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}"


def describe_machine(*more_packages: str) -> dict[str, str]:
    versions = [f"{package} {version(package)}" for package in (*PACKAGES, *more_packages)]
    return {
        "hardware": hardware(),
        "versions": ", ".join([f"Python {platform.python_version()}", *versions]),
    }
