"""The line that says where figures were measured."""

import os
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ogcore.machine._rounding import widest_lanes

PACKAGES = ("ogcore-interval", "numpy", "codac", "crival", "python-flint", "pyintval", "scipy")


def describe_hardware() -> str:
    versions = [f"Python {platform.python_version()}"]
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    machine = f"{_processor()}, {os.cpu_count()} CPUs, {widest_lanes()} lanes, {platform.system()} {platform.machine()}"
    return f"{machine}\n{', '.join(versions)}"


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "unknown processor"
