"""Each election's scores, against the limits."""

from fractions import Fraction
from typing import Any

from evenward.errors import counted
from evenward.model.constraints.fairness import Fairness, Votes
from evenward.model.numbers import percent
from evenward.verify import partisan
from evenward.verify.findings import Districts, Finding, Limit

#: The scores that favour a party. One of those that are floats is 0 if it is nearer than this.
_LEANING, _ROUNDING = ("efficiency_gap", "mean_median", "partisan_bias", "declination"), 1e-9


def check(rule: Fairness, districts: Districts) -> Finding:
    finding = Finding(measures={"elections": []}, by_district={"vote_shares": [[] for _ in districts.sizes]})
    for votes in rule.elections:
        results = districts.plan.sums(votes.values).tolist()
        for shares, (a, b) in zip(finding.by_district["vote_shares"], results, strict=True):
            shares.append(a / (a + b) if a + b else None)
        finding.measures["elections"].append(_scores(votes, results))
        parties = list(map(districts.words.column, votes.parties))
        _judge_seats(rule, parties, finding.measures["elections"][-1]["seats"], finding)
        if any(map(any, results)):
            of = f" in {' against '.join(parties)}" * (len(rule.elections) > 1)
            for name, score, cap in (
                ("efficiency gap", partisan.efficiency_gap, rule.max_efficiency_gap),
                ("mean-median difference", partisan.mean_median, rule.max_mean_median),
            ):
                if cap is not None:
                    _judge_score(name + of, score(results), cap, parties, finding)
    return finding


def _scores(votes: Votes, results: partisan.Results) -> dict[str, Any]:
    scores: dict[str, Any] = {
        "parties": list(votes.parties),
        "vote_share": None,
        "seats": sum(a > b for a, b in results),
        "other_seats": sum(b > a for a, b in results),
        **dict.fromkeys(("expected_seats", "other_expected_seats", *_LEANING, "seats_votes")),
    }
    if any(map(any, results)):  # A plan that leaves units out may hold no votes.
        expected = partisan.expected_seats(results)
        scores |= {
            "vote_share": float(partisan.vote_share(results)),
            "expected_seats": expected,
            "other_expected_seats": len(partisan.district_shares(results)) - expected,
            "efficiency_gap": float(partisan.efficiency_gap(results)),
            "mean_median": float(partisan.mean_median(results)),
            "partisan_bias": partisan.partisan_bias(results),
            "declination": partisan.declination(results),
            "seats_votes": {
                "vote_share": [step / 100 for step in partisan.CURVE],
                "expected_seats": [partisan.expected_seats(results, step / 100) for step in partisan.CURVE],
            },
        }
    scores["favours"] = {
        name: votes.parties[scores[name] > 0] if abs(scores[name] or 0) > _ROUNDING else None
        for name in _LEANING
    }
    return scores


def _judge_seats(rule: Fairness, parties: list[str], seats: int, finding: Finding) -> None:
    if not rule.seat_limits:
        return
    kept = (rule.min_seats or 0) <= seats and (rule.max_seats is None or seats <= rule.max_seats)
    party, other = parties
    against = f" against {other}" * (len(rule.elections) > 1)
    finding.limits.append(Limit(f"Seats for {party}{against}", f"{seats:,}", rule.seat_limits, kept))
    if not kept:
        finding.plan_faults.append(
            f"The plan gives {party} {counted(seats, 'seat')}{against}, and must give {rule.seat_limits}."
        )


def _judge_score(name: str, score: Fraction, cap: Fraction, parties: list[str], finding: Finding) -> None:
    kept = abs(score) <= cap
    title = name[0].upper() + name[1:]
    finding.limits.append(Limit(title, f"{float(abs(score)):.2%}", f"at most {percent(cap)}", kept))
    if not kept:
        amount = "just" if percent(abs(score)) == percent(cap) else f"{percent(abs(score))},"
        finding.plan_faults.append(
            f"The {name} is {amount} over the limit of {percent(cap)}. It favours {parties[score > 0]}."
        )
