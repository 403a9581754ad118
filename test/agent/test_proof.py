"""Spin finds no fault in the model of leadership, finds broken rules, and the model is the code."""

from collections import Counter

import pytest

from leader_selection.agent.leadership import transitions
from leader_selection.agent.leadership.transitions import Leadership, first_claim
from leader_selection.protocol.messages import Claim
from testbed.judges.proof import MEMBERS, MODEL, TIMEOUT, Bounds, MemberBounds, verify, walk

SAFETY, PAIR, TRIO = Bounds(3, 3, 1, calm=False), Bounds(2, 3, 2), Bounds(3, 2, 0)
LEAVING = Bounds(3, 2, 0, changes=1)

BROKEN = {
    "a leader waits for an acknowledgement": (
        "     adopt(self, successor)\n",
        "     send(successor)\n",
        (SAFETY, "one_leader_per_line"),
    ),
    "a leader obeys an old request to hand over": (
        "holds[self] && successor == next_claim(claim[self],",
        "holds[self] && successor == next_claim(successor - CLAIM(0, 0, 1, 0, 0),",
        (SAFETY, "one_leader_per_"),
    ),
    "the last claim to arrive counts": (
        "heard > claim[self]",
        "heard != claim[self]",
        (SAFETY, "one_leader_per_"),
    ),
    "a restarted agent resumes its old claim": (
        "(named(i) && INCARNATION(claim[i]) == life[i])",
        "named(i)",
        (SAFETY, "one_leader_per_"),
    ),
    "an election names no founder": (
        "+ 1, life[self], 0,",
        "+ 1, 0, 0,",
        (SAFETY, "one_leader_per_term"),
    ),
    "the first claim names no founder": (
        "CLAIM(1, n, 0, l, n)",
        "CLAIM(1, 0, 0, l, n)",
        (PAIR, "one_leader_per_term"),
    ),
    "silence alone starts an election": (
        "(failure_seen || named(self)) && ",
        "",
        (TRIO, "one_leader_without_failure"),
    ),
    "an agent ignores a claim that names its former life": (
        "(failure_seen || named(self))",
        "failure_seen",
        (PAIR, "one_leader_in_the_end"),
    ),
    "a restart is no evidence of a failure": (
        "evidence[a] = (issued > 0)",
        "skip",
        (PAIR, "one_leader_in_the_end"),
    ),
    "the leader gives no sign of life": (
        "claim[self]++; ",
        "",
        (TRIO, "one_leader_in_the_end"),
    ),
    "nobody minds that the leader has left": (
        "evidence[i] || gone(i)",
        "evidence[i]",
        (LEAVING, "one_leader_in_the_end"),
    ),
}
BROKEN_MEMBERS = {
    "the new members alone count": (" && is_majority(before[m], heard))", ")"),
    "the master does not wait": ("(has_quorum(master, confirmed) && (own", "((own"),
    "a restarted master ends a change at once": (" && (own || !changing))", ")"),
    "a restarted agent counts at once": ("side & ~abstaining", "side"),
}


@pytest.mark.slow
@pytest.mark.parametrize("bounds", [SAFETY, PAIR, TRIO, LEAVING], ids=str)
def test_never_two_leaders_under_one_term_and_one_in_the_end(bounds):
    verdict = verify(bounds, optimise="-O0")
    assert verdict.broken is None, verdict.trail
    assert verdict.states > 100


@pytest.mark.slow
@pytest.mark.parametrize("name", BROKEN)
def test_spin_finds_a_rule_that_is_broken_on_purpose(name):
    rule, fault, (bounds, expected) = BROKEN[name]
    model = MODEL.read_text()
    assert model.count(rule) == 1
    verdict = verify(bounds, model.replace(rule, fault), optimise="-O0")
    assert (verdict.broken or "nothing").startswith(expected)


@pytest.mark.slow
def test_no_two_parts_move_while_members_change():
    verdict = verify(MemberBounds(3, 3, 1), MEMBERS.read_text(), "-O0")
    assert (verdict.broken, verdict.states > 1000) == (None, True), verdict.trail


@pytest.mark.slow
@pytest.mark.parametrize("name", BROKEN_MEMBERS)
def test_spin_finds_a_broken_rule_of_the_members(name):
    (rule, fault), model = BROKEN_MEMBERS[name], MEMBERS.read_text()
    assert model.count(rule) == 1
    verdict = verify(MemberBounds(3, 3, 1), model.replace(rule, fault), "-O0")
    assert verdict.broken == "one_part_moves"


def unpacked(number):
    fields = ((26, 31), (22, 15), (15, 127), (12, 7), (8, 15), (0, 255))
    return Claim(*(number >> shift & mask for shift, mask in fields))


def replay(calls):
    """Make the model's calls on the real class. Count those that changed who is named."""
    members, clocks, changes = {}, Counter(), Counter()
    for line in calls.splitlines():
        call, *numbers = line.split()
        i, argument, claim, holds = map(int, numbers)
        if call == "first":
            assert first_claim(i, argument) == unpacked(claim), line
            continue
        if call == "boot":
            members[i], clocks[i] = Leadership(i, argument, TIMEOUT), 0
        member, before = members[i], members[i].claim
        if call == "elapse":
            clocks[i] += argument
        elif call == "tick":
            member.tick(clocks[i], failure_seen=bool(argument))
        elif call == "wait":
            member.wait(clocks[i])
        elif call != "boot":
            getattr(member, call)(unpacked(argument), clocks[i])
        assert (member.claim, member.holds) == (unpacked(claim), bool(holds)), line
        changes[call] += member.claim.reign != before[:-1]
    return changes


@pytest.fixture(scope="module")
def walks():
    return [walk(Bounds(4, 12, 4, changes=2), seed) for seed in range(1, 21)]


def test_the_code_does_what_the_model_does(walks):
    changes = sum(map(replay, walks), Counter())
    assert min(changes["hear"], changes["tick"], changes["hand_over"]) > 20


@pytest.mark.plain
def test_the_comparison_notices_a_change_in_the_code(walks, monkeypatch):
    monkeypatch.setattr(transitions, "_PATIENCE", 0.5)
    with pytest.raises(AssertionError, match="tick"):
        list(map(replay, walks))
