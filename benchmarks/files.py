"""Commands that read and write large files."""

import csv
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from lxml import etree

from benchmarks.measure import KDPW_SIM, Cost, Figure, run
from tests.support import ROOT


def _generate(folder: Path | str, trades: int) -> Cost:
    return run(KDPW_SIM, "generate", "--out", folder, "--trades", trades)


def generate_rate() -> Iterator[Figure]:
    trades, rounds = 200_000, []
    schema = etree.XMLSchema(file=str(ROOT / "schemas/otcc.trn.001.01.xsd"))
    for _ in range(5):
        with tempfile.TemporaryDirectory() as folder:
            seconds = _generate(folder, trades).seconds
            began = time.perf_counter()
            for path in Path(folder).iterdir():
                schema.assertValid(etree.fromstring(path.read_bytes()))
            rounds.append((trades / seconds, trades / (time.perf_counter() - began)))
    ours, lxml = map(median, zip(*rounds, strict=True))
    text = f"{ours:,.0f} trades a second, {ours / lxml:.2f} of lxml's {lxml:,.0f}"
    yield Figure(text, "0.4", ours / lxml >= 0.4)


def scale() -> Iterator[Figure]:
    costs = []
    for trades in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            costs.append((_generate(folder, trades), run(KDPW_SIM, "check", folder)))
    for name, small, large in zip(("generate", "check"), *costs, strict=True):
        ratio = large.seconds / small.seconds
        text = f"{name}: 1,000,000 trades in {large.seconds:.1f} s, {ratio:.1f} times 100,000"
        yield Figure(text, "11", ratio <= 11)
    generating, checking = (cost.megabytes for cost in costs[1])
    yield Figure(
        f"generate peaks at {generating:.0f} MB, check at {checking:.0f} MB",
        "generate under 150",
        generating < 150,
    )


def _compare(folder: Path, count: int) -> Cost:
    ccp, own, settings = (folder / name for name in ("ccp.csv", "own.csv", "settings.yaml"))
    settings.write_text(f"{{trades_per_day: {count}, etd_trades_per_day: 0, delegated: [0901]}}")
    run(
        KDPW_SIM,
        "emir",
        "export",
        "--config",
        settings,
        "--kind",
        "trade",
        "--out",
        folder / "all.csv",
    )
    with (folder / "all.csv").open() as source, ccp.open("w") as theirs, own.open("w") as ours:
        rows = csv.DictReader(source)
        writers = [csv.DictWriter(file, rows.fieldnames or ()) for file in (theirs, ours)]
        for writer in writers:
            writer.writeheader()
        for row in rows:
            if row["2.12"].endswith("008"):
                writers[bool(row["1.9"])].writerow(row)
    return run(KDPW_SIM, "emir", "compare", own, ccp)


def compare() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_compare(Path(folder), count) for count in (10_000, 100_000))
    ratio = large.seconds / small.seconds
    text = f"100,000 reports in {large.seconds:.1f} s and {large.megabytes:.0f} MB, "
    text += f"{ratio:.1f} times the time of 10,000"
    yield Figure(text, "11", ratio <= 11)
