from collections import Counter, defaultdict
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import (
    answer,
    collateral,
    messages,
    outcomes,
    quiet_world,
    repo,
    termination,
    text,
    texts,
    trade,
)


def world_with_trades(**settings):
    world = quiet_world(**settings)
    world.load_trades([trade("1"), trade("2", currency="EUR", fixed_rate="0.06")])
    return world


def result_of(world, request):
    world.submit(request)
    world.advance("PT15M")
    pack, result = messages(world.receive())
    assert text(pack, "AuctnId") == text(result, "AuctnId")
    return result


def test_silence_accepts_and_the_winner_takes_over():
    world = world_with_trades()
    result = result_of(world, termination(("1", "2500000.00"), "2", ref="MINE"))
    assert text(result, "AccptDdln") == "2026-03-02T09:25:00+01:00"
    assert [amount.get("Ccy") for amount in result.iter("{*}Amt")] == ["PLN", "EUR"]
    # Paying 6% in euro is far above the market, so getting out costs money.
    assert texts(result, "CdtDbtInd")[1] == "DBIT"
    world.advance("PT9M59S")
    assert not world.receive()
    world.advance("PT1S")
    (status,) = messages(world.receive())
    assert (text(status, "StsCd"), text(status, "RltdRef")) == ("COMP", "MINE")
    assert [(t["id"], t["nominal"]) for t in world.trades()] == [("1", "7500000.00")]
    won = [t for n in range(2, 10) for t in world.trades(f"090{n}")]
    assert [(t["nominal"], t["side"]) for t in won] == [("2500000.00", "B"), ("10000000.00", "B")]


@pytest.mark.parametrize(("flag", "outcome", "left"), [("Y", "COMP", 1), ("N", "REJT RFSD", 2)])
def test_an_answer_decides_at_once(flag, outcome, left):
    world = world_with_trades()
    world.submit(answer(text(result_of(world, termination("1")), "AuctnId"), flag))
    world.advance("PT1H")
    assert (outcomes(world), len(world.trades())) == ([outcome], left)
    assert not world.findings()


@pytest.mark.parametrize(
    ("settings", "outcome"),
    [({"auction_silence": "refuse"}, "REJT RFSD"), ({"auction_bids": False}, "REJT NBID")],
)
def test_a_failed_auction_frees_its_trades(settings, outcome):
    world = world_with_trades(**settings)
    world.submit(termination("1"))
    world.advance("PT25M")
    world.submit(termination("1"))
    assert outcomes(world) == ["PACK", outcome, "PACK"]


def test_an_answer_needs_an_auction_of_the_sender_that_awaits_one():
    world = world_with_trades(members=["0901", "0902"])
    world.submit(termination("1"))
    auction = text(world.receive()[0].content, "AuctnId")
    world.submit(answer(auction, "Y", ref="EARLY"))
    (status,) = messages(world.receive())
    assert (text(status, "RsnTp"), text(status, "RltdRef")) == ("UNKA", "EARLY")
    world.advance("PT15M")
    world.submit(answer(auction, "N", sender="0902"), member="0902")
    assert outcomes(world, "0902") == ["REJT UNKA"]


@pytest.mark.parametrize(
    ("request_", "code", "named"),
    [
        (termination("2", ref="FIRST"), "REFE", "FIRST"),
        (termination("2", request_id="Q1"), "REFE", "Q1"),
        (termination("2", "404"), "UNKT", "404"),
        (termination("theirs"), "UNKT", "theirs"),
        (termination("2", ("2", "1")), "DUPT", "'2'"),
        (termination(("2", "0.00")), "NMNL", "'2'"),
        (termination(("2", "10000000.01")), "NMNL", "10000000.01"),
        (termination("2", "1"), "LOCK", "'1'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_request_falls_whole(request_, code, named):
    world = world_with_trades(members=["0901", "0902"])
    world.load_trades([trade("theirs", member="0902")])
    world.submit(termination("1", ref="FIRST", request_id="Q1"))
    world.receive()
    world.submit(request_)
    (status,) = messages(world.receive())
    assert (text(status, "StsCd"), text(status, "RsnTp")) == ("REJT", code)
    assert named in text(status, "RsnTxt")
    assert [finding["code"] for finding in world.findings()] == [code]
    world.advance("PT25M")
    assert [(t["id"], t["nominal"]) for t in world.trades()] == [("2", "10000000.00")]


@pytest.mark.parametrize(
    ("start", "outcome"),
    [
        ("2026-03-02T08:59:59", "REJT LATE"),
        ("2026-03-02T15:59:59", "PACK"),
        ("2026-03-02T16:00:00", "REJT LATE"),
        ("2026-03-07T10:00:00", "REJT LATE"),
    ],
)
def test_hours(start, outcome):
    world = world_with_trades(start=start)
    world.submit(termination("1"))
    assert outcomes(world) == [outcome]


def test_what_remains_must_fit_the_reports_14_digits():
    world = quiet_world()
    world.load_trades([trade("1", nominal="99999999999999")])
    world.submit(termination(("1", "0.01")))
    world.submit(termination(("1", "1.00")))
    assert outcomes(world) == ["REJT NMNL", "PACK"]


def test_assumed_times_and_codes_are_settings():
    times = {"termination_close": "09:30", "auction": "PT1M", "auction_answer": "PT1M"}
    world = world_with_trades(times=times, codes={"termination.hours": "SHUT"})
    world.submit(termination("1"))
    world.advance("PT2M")
    assert outcomes(world) == ["PACK", "COMP"]
    world.advance("09:30")
    world.submit(termination("2"))
    assert outcomes(world) == ["REJT SHUT"]


lots = st.tuples(
    st.sampled_from("123"), st.sampled_from([None, "0", "0.01", "4000000.35", "99999999"])
)
moves = st.one_of(
    st.lists(lots, min_size=1, max_size=2),
    st.sampled_from(["PT5M", "PT15M", "PT7H", "yes", "no", "repo", "unmatched repo", "collateral"]),
)


@given(st.lists(moves, max_size=14))
def test_nominal_is_conserved_and_each_request_ends_once(chosen):
    world = world_with_trades(members=["0901", "0902"])
    refs = []
    for number, move in enumerate(chosen):
        ref = f"N{number}"
        if move in ("yes", "no"):
            world.submit(answer("AU00000001", move[0].upper()))
        elif isinstance(move, str) and move.startswith("PT"):
            world.advance(move)
        else:
            others = {
                "repo": repo(ref=ref, counterparty="0905"),
                "unmatched repo": repo(ref=ref),
                "collateral": collateral(ref=ref),
            }
            world.submit(termination(*move, ref=ref) if isinstance(move, list) else others[move])
            refs.append(ref)
    world.advance("P5D")
    held = Counter()
    for t in (t for n in range(1, 10) for t in world.trades(f"090{n}")):
        held[t["currency"]] += Decimal(t["nominal"])
    assert held == {"PLN": 10_000_000, "EUR": 10_000_000}
    paths = defaultdict(list)
    for message in messages(world.receive()):
        paths[text(message, "RltdRef") or text(message, "ClntInsRef")] += texts(message, "StsCd")
    assert all(paths[ref] in (["PACK", "COMP"], ["PACK", "REJT"], ["REJT"]) for ref in refs)
