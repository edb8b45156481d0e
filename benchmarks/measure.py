import subprocess
import sys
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


# A child inherits its parent's peak memory, so a small parent does the measuring.
_LAUNCHER = """
import os, sys, time
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
began = time.perf_counter()
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - began, usage.ru_maxrss / 1024)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def run(*command: object) -> Cost:
    """The time and peak memory of a command, which must succeed."""
    output = subprocess.check_output([sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)])
    return Cost(*map(float, output.split()))
