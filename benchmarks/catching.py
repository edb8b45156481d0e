"""How fast the suite is, and how much the fuzzer catches by itself."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from benchmarks.measure import KDPW_SIM, Figure, run
from tests.faulty import FAULTY
from tests.support import REFERENCE


def suite() -> Iterator[Figure]:
    seconds = median(run(KDPW_SIM, "run", "--strict", "--cmd", REFERENCE).seconds for _ in range(3))
    yield Figure(f"the whole suite over --cmd: {seconds:.1f} s", "15 s", seconds < 15)


def _fuzz(*arguments: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        command = [KDPW_SIM, "fuzz", "--strict", "--max-failures", "1", "--out", folder, *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False)


def fuzzer() -> Iterator[Figure]:
    def seconds_to_catch(name: str) -> float | None:
        began = time.perf_counter()
        result = _fuzz(
            "--python", f"{FAULTY[name].participant.__module__}:{name}", "--seconds", "30"
        )
        assert result.returncode in (0, 1) and not result.stderr, result.stderr
        return time.perf_counter() - began if result.returncode else None

    with ThreadPoolExecutor(2) as pool:
        times = dict(zip(FAULTY, pool.map(seconds_to_catch, FAULTY), strict=True))
    caught = [seconds for seconds in times.values() if seconds]
    share = len(caught) / len(times)
    text = f"{len(caught)} of {len(times)} faulty participants caught, {share:.0%}; "
    yield Figure(text + f"median {median(caught):.1f} s with shrinking", "90%", share >= 0.9)
    yield Figure(
        f"missed: {', '.join(name for name, seconds in times.items() if not seconds) or 'none'}"
    )


def soak() -> Iterator[Figure]:
    result = _fuzz("--cmd", REFERENCE, "--seconds", "300")
    yield Figure((result.stdout + result.stderr).strip(), "no failure", result.returncode == 0)
