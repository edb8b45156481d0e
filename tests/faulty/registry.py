from typing import NamedTuple


class Faulty(NamedTuple):
    participant: type
    scenario: str
    rules: tuple[str, ...]


FAULTY = {}


def caught_by(scenario, *rules):
    """Name the scenario that fails a participant, and the rules that it then breaks."""

    def register(participant):
        participant.name = participant.__name__
        FAULTY[participant.__name__] = Faulty(participant, scenario, rules)
        return participant

    return register
