"""A report's sentences: the answer, what is proven of it, and how it was found."""

from fractions import Fraction

from evenward.errors import counted
from evenward.model.numbers import percent
from evenward.model.objectives import OBJECTIVES, Count, Weight
from evenward.model.vocabulary import Vocabulary
from evenward.report import whole_plan
from evenward.report.comparison import moved_line
from evenward.report.report import Facts, Report
from evenward.report.scorecard import winner_lines
from evenward.report.words import amount, gap_text, part_of
from evenward.report.zones import sentences

_FIRST_FAULTS = 2
_ENDINGS = {
    "optimal": "proven optimal for {}",
    "gap": "reached the gap asked for",
    "time-limit": "stopped by the time limit",
    "interrupted": "interrupted",
    "finished": "ran to its end",
}


def headline(report: Report) -> str:
    return "Plan 1: " * bool(report.alternatives) + _first_answer(report)


def _first_answer(report: Report) -> str:
    facts, words = report.facts, report.words
    if report.zoning:
        return sentences.headline(report.zoning, facts)
    if not _is_whole(facts):
        return _weight_line(facts, words)
    if row := whole_plan.first_objective(facts):
        return whole_plan.objective_line(facts, row, words)
    if _has_balance(facts):
        return whole_plan.count_line(facts, words)
    return f"{counted(facts['districts'], words.district)}."


def verdict(report: Report) -> str:
    """Return the line under the headline: the bound of a result, or whether a checked plan is valid.

    The headline of zones has the bound already.
    """
    facts = report.facts
    if report.zoning:
        return validity(report)
    if "status" in facts:
        return _bound_line(report) or _validity(report)
    return _validity(report) if facts["faults"] else f"{_validity(report)} {_bound_line(report)}".rstrip()


def validity(report: Report) -> str:
    """Return whether the plan keeps the rules, with a note if it overfills a site all the same."""
    note = sentences.capacity_note(report.zoning) if report.zoning else ""
    return _validity(report) + f" Note: {note}." * bool(note)


def lead(report: Report) -> list[str]:
    """Return the paragraphs that follow a picture's or a document's headline."""
    facts, words, zoning = report.facts, report.words, report.zoning
    paragraphs = [
        [verdict(report), moved_line(facts, words) if report.compared else ""],
        [
            *(sentences.other_answers(zoning, facts) if zoning else ()),
            *(winner_lines(facts, words) if facts["elections"] or not zoning else ()),
            _several_line(facts, words),
        ],
        list(report.presentation.notes),
    ]
    return list(filter(None, (" ".join(filter(None, paragraph)) for paragraph in paragraphs)))


def whole_answer(report: Report) -> list[str]:
    """Return all the lines that give the answer.

    A whole plan's headline and its bound come first; then the weight, and its bound if that was the
    objective.
    """
    facts, words, zoning, lines = report.facts, report.words, report.zoning, []
    if zoning:
        lines += [headline(report), *sentences.other_answers(zoning, facts)]
        lines += sentences.trip_changes(zoning, facts)
    elif _is_whole(facts):
        lines.append(f"{headline(report)} {'' if facts.get('faults') else _bound_line(report)}".rstrip())
        if whole_plan.first_objective(facts) and _has_balance(facts):
            lines.append(whole_plan.count_line(facts, words))
    lines += [_weight_line(facts, words)] if _has_balance(facts) else []
    lines += [_weight_bound_line(facts)] if facts.get("objective") == Weight.name else []
    lines += [*winner_lines(facts, words), _several_line(facts, words)]
    lines += [moved_line(facts, words)] if report.compared else []
    return list(filter(None, [*lines, *report.presentation.notes]))


def _validity(report: Report) -> str:
    if faults := report.faults:
        more = f" And {len(faults) - _FIRST_FAULTS:,} more." if len(faults) > _FIRST_FAULTS else ""
        return f"The plan is not valid. {' '.join(faults[:_FIRST_FAULTS])}{more}"
    return "The plan keeps the rules."


def _bound_line(report: Report) -> str:
    """Return what is proven of the headline, which may be nothing."""
    facts = report.facts
    if not _is_whole(facts):
        return _weight_bound_line(facts) if "status" in facts else ""
    if row := whole_plan.first_objective(facts):
        return whole_plan.objective_bound_line(row, report.words)
    return whole_plan.count_bound_line(facts)


def _has_balance(facts: Facts) -> bool:
    return facts["covered"] is not None


def _is_whole(facts: Facts) -> bool:
    return "districts" in facts["rules"]


def _weight_line(facts: Facts, words: Vocabulary) -> str:
    return (
        f"{words.balanced.capitalize()} {words.district}s cover {part_of(facts['covered'], facts['total'])} "
        f"of the "
        f"{words.weight}: {amount(facts['covered'])} of {amount(facts['total'])}."
    )


def _weight_bound_line(facts: Facts) -> str:
    if whole_plan.is_trivial(facts, Weight.name, facts["upper_bound"]):
        return ""
    if facts["status"] == "optimal":
        return "No plan covers more."
    return (
        f"No plan covers more than {amount(facts['upper_bound'])} "
        f"({part_of(facts['upper_bound'], facts['total'])}), so this one is within "
        f"{gap_text(facts['gap'])} of the best."
    )


def _goal(facts: Facts, words: Vocabulary) -> str:
    return ", then ".join(OBJECTIVES[row["name"]].goal(words) for row in facts["objectives"])


def _several_line(facts: Facts, words: Vocabulary) -> str:
    """Return what was found, if several plans were asked for."""
    if not facts.get("alternatives"):
        return shortfall_line(facts)
    least = percent(Fraction(facts["min_difference"]))
    return (
        f"The {1 + len(facts['alternatives']):,} plans are ranked by {_goal(facts, words)}, and any two "
        f"differ by at least {least} of the {words.people}. {shortfall_line(facts)}"
    ).rstrip()


def shortfall_line(facts: Facts) -> str:
    """Return a sentence if fewer plans were found than were asked for."""
    if facts.get("alternatives") is None or (found := 1 + len(facts["alternatives"])) == facts["plans"]:
        return ""
    least, most = Fraction(facts["min_difference"]), 1 - Fraction(1, facts["districts"])
    cause = f"no other that differs by {percent(least)} turned up. A smaller difference or more time may help"
    if least > most:
        cause = f"two plans of {counted(facts['districts'], 'district')} differ by at most {percent(most)}"
    return f"Only {found:,} of the {facts['plans']:,} plans {'was' if found == 1 else 'were'} found: {cause}."


def details(report: Report) -> list[tuple[str, str]]:
    """Return the goal, the region, what is proven and how the search went, each under its heading."""
    facts, words, zoning = report.facts, report.words, report.zoning
    lines = [("Goal", _goal(facts, words))] * ("status" in facts)
    lines.append(("Region", f"{counted(facts['units'], 'unit')}, {counted(facts['edges'], 'edge')}"))
    if _is_whole(facts):
        lines += [] if zoning else whole_plan.ranking_lines(facts, words)
        lines += [] if zoning and zoning.has_capacities else whole_plan.deviation_lines(facts, words)
        lines += whole_plan.result_lines(facts, words)
    lines += _proof_lines(report)
    return lines + (_search_lines(report) if "status" in facts else [])


def _proof_lines(report: Report) -> list[tuple[str, str]]:
    """Return what the certificate proves, and an explanation if the search has proven more."""
    facts, zoning = report.facts, report.zoning

    def claims(bounds: Facts) -> list[str]:
        return [
            sentences.better_than(zoning, name, bound)
            if zoning
            else whole_plan.better_than(name, bound, report.words)
            for name, bound in bounds.items()
            if not whole_plan.is_trivial(facts, name, bound)
        ]

    certified = {row["name"]: row["bound"] for row in facts["certified"]}
    certified |= {Count.name: facts["count_bound"], Weight.name: facts["certified_bound"]}
    proven = claims(certified)
    searched = claims({row["name"]: row["bound"] for row in facts["objectives"]})
    lines = [("Certificate", f"proves that no plan {', or '.join(proven)}")] * bool(proven)
    if further := [claim for claim in searched if claim not in proven]:
        why = "a certificate holds only what anyone can verify quickly"
        lines.append(
            (
                "Two bounds",
                f"the search went further, and proved that no plan {', or '.join(further)}. Both hold: {why}",
            )
            if proven
            else (
                "Bound",
                f"the search proved that no plan {', or '.join(further)}. The certificate does not show "
                f"that: {why}",
            )
        )
    return lines


def _search_lines(report: Report) -> list[tuple[str, str]]:
    facts, problem = report.facts, report.checked.problem
    ending = _ENDINGS[facts["status"]].format(OBJECTIVES[facts["objective"]].goal(report.words))
    lines = [("Search", f"{facts['method']}, {ending}, {facts['seconds']:.1f} s")]
    if facts["hurried"]:
        lines.append(("Note", "the search had no time to improve on its first plan; raise --time-limit"))
    if facts["guarantee"] is not None:
        lines.append(("Guarantee", f"the optimum is at most {facts['guarantee']:.5g} times this cover"))
    limited = problem.radius or problem.districts or problem.max_units or problem.max_population
    if facts["districts"] and not limited:
        lines.append(
            ("Note", "connected districts can be huge; --max-population, --max-units and --radius limit them")
        )
    return lines
