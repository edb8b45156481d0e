"""What a test suite pays for each world and each command, and what a long run pays in memory."""

import sys
import time
from collections.abc import Iterator
from statistics import median

from benchmarks.measure import KDPW_SIM, Figure, run
from kdpw_sim import World
from tests.support import sample

PLAY = """
import sys
from kdpw_sim import World
world = World()
for _ in range(int(sys.argv[1])):
    world.advance("P1D")
    world.receive()
"""


def new_world() -> Iterator[Figure]:
    instruction, times = sample("tprp.ins"), []
    for seed in range(200):
        began = time.perf_counter()
        world = World(seed=seed)
        world.submit(instruction)
        assert b"PACK" in world.receive()[0].content
        times.append((time.perf_counter() - began) * 1000)
    text = f"a new world and one request: {median(times):.2f} ms; the very first {times[0]:.0f} ms"
    yield Figure(text, "5 ms", median(times) <= 5)


def commands() -> Iterator[Figure]:
    bare = median(run(sys.executable, "-c", "pass").seconds for _ in range(15))
    for arguments in (
        ["--help"],
        ["id", "parse", "etd-rtn", "E01KDPW000ES20140212PL0GF0004663256"],
    ):
        seconds = median(run(KDPW_SIM, *arguments).seconds for _ in range(15))
        text = f"kdpw-sim {arguments[0]}: {seconds:.3f} s, {seconds / bare:.1f} times a bare Python"
        yield Figure(text, "0.2 s", seconds <= 0.2)


def year() -> Iterator[Figure]:
    day, whole = (run(sys.executable, "-c", PLAY, days) for days in (1, 365))
    yield Figure(
        f"a simulated year takes {whole.seconds:.1f} s and {whole.megabytes:.0f} MB, "
        f"{whole.megabytes / day.megabytes:.2f} times a day's {day.megabytes:.0f} MB"
    )
