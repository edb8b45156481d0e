import pytest
import yaml

from tests.conformance.sound import SOUND
from tests.faulty import FAULTY
from tests.support import REFERENCE, run_cli


@pytest.mark.parametrize(
    "name", ["StopsAfterFirstPage", "WritesExponent", "DropsTheReason", "CrashesOnBrokenXml"]
)
def test_a_failure_is_saved_as_a_scenario_that_fails_until_the_fault_is_mended(
    tmp_path, monkeypatch, name
):
    monkeypatch.setattr("kdpw_sim.fuzz.search._SHRINKING_SECONDS", 100)
    target = ["--python", f"{FAULTY[name].participant.__module__}:{name}"]
    result = run_cli("fuzz", *target, "--seconds", 120, "--max-failures", 1, "--out", tmp_path)
    (saved,) = tmp_path.iterdir()
    assert (result.exit_code, str(saved) in result.output) == (1, True)
    assert len(yaml.safe_load(saved.read_bytes())["steps"]) <= 8
    assert run_cli("run", saved, *target).exit_code == 1
    assert run_cli("run", saved, "--reference", "--strict").exit_code == 0


@pytest.mark.parametrize(
    "target",
    [["--cmd", REFERENCE], *(["--python", f"{p.__module__}:{p.__name__}"] for p in SOUND)],
    ids=lambda t: t[1][-12:],
)
def test_a_correct_participant_is_left_alone(tmp_path, monkeypatch, target):
    monkeypatch.chdir(tmp_path)
    result = run_cli("fuzz", *target, "--strict", "--seconds", 2)
    assert result.exit_code == 0, result.output
    assert not list(tmp_path.iterdir())


def test_a_driver_that_cannot_start_is_status_2():
    result = run_cli("fuzz", "--cmd", "echo no database >&2; exit 1")
    assert (result.exit_code, "no database" in result.output) == (2, True)
