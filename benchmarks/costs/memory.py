"""The peak memory of a process, on Linux. `getrusage` would report its parent's, if that was more."""

import re
from pathlib import Path


def peak_megabytes() -> float:
    [kilobytes] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) / 1024
