import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

KDPW_SIM = str(Path(sys.executable).with_name("kdpw-sim"))


class Figure(NamedTuple):
    text: str
    target: str = ""
    met: bool | None = None


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(*command: object) -> Cost:
    """The time and peak memory of a command, which must succeed."""
    began = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{command} exited with status {process.returncode}")
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024)
