"""What a study found, in plain words, and what stands against trusting it."""

from collections import Counter

import numpy as np

from evoquay.core.analysis.comparison import Comparison
from evoquay.core.analysis.statistics import LEVEL, Finding
from evoquay.core.analysis.wording import counted, listed, number, p_value, percent
from evoquay.core.results.records import Study


def verdict(comparison: Comparison) -> str:
    """A few sentences. A lead is called real only if a test says so."""
    leader, finding = comparison.standing[0], comparison.finding
    name, score = comparison.algorithms[leader], _score(comparison, leader)
    if len(comparison.algorithms) == 1:
        return f"{name} has {score}. With one algorithm there is nothing to compare."
    if len({(record.instance, record.value) for record in comparison.records}) == len(comparison.instances):
        return (
            f"All the algorithms gave the same {comparison.measure} in every run, so this study cannot tell them apart."
        )
    lead = f"{name} ranks first, with {score}"
    if np.nanmax(comparison.mean_gaps - comparison.mean_gaps[:, [leader]], initial=0) == 0:
        lead = f"No algorithm leads; {name} has {score}"
    if finding is None:
        lacking = "more seeds" if comparison.is_single else "instances that every algorithm has solved"
        return f"{lead}. There is too little data for any test: it takes {lacking}."
    if finding.units < finding.units_needed:
        unit = "seed" if comparison.is_single else "instance"
        shortfall = (
            f"{counted(finding.units, unit)} cannot show a difference at the 5% level, and {finding.units_needed} could"
        )
        return f"{lead}. There is too little data to trust that: {shortfall}.{_within(comparison)}"
    return f"{lead}. {_tested(comparison, finding, leader)}"


def caveats(study: Study, compared: list[Comparison]) -> list[str]:
    """What a reader must know before believing the verdict."""
    notes = []
    for status, what in (("failed", "failed"), ("infeasible", "found no feasible plan")):
        if lost := Counter(record.algorithm for record in study.records if record.status == status):
            whose = listed([f"{count} of {name}" for name, count in lost.items()])
            notes.append(
                f"{counted(lost.total(), 'run')} {what} ({whose}). They are left out, which may flatter "
                "those algorithms."
            )
    if missing := study.planned - len(study.records):
        notes.append(f"{missing:,} of {counted(study.planned, 'run')} have not been made yet.")
    budgets = {name: budget_in_words(each["budget"]) for name, each in study.algorithms.items()}
    if len(set(budgets.values())) > 1:
        examples = {budget: name for name, budget in reversed(budgets.items())}
        notes.append(
            f"The budgets differ: {listed([f'{name} has {budget}' for budget, name in reversed(examples.items())])}."
        )
    elif len(budgets) > 1 and not {"evaluations", "seconds"} & next(iter(study.algorithms.values()))["budget"].keys():
        notes.append("The budget limits neither evaluations nor seconds, so the algorithms' efforts may differ.")
    if len(compared) > 1:
        notes.append(
            f"Runs are ranked by different measures ({listed([each.measure for each in compared])}), and "
            "are compared apart."
        )
    return notes


def budget_in_words(budget: dict[str, object]) -> str:
    """Such as `evaluations 200000, seconds 5`."""
    limits = [
        f"{key} {number(value) if isinstance(value, float) else value}"
        for key, value in budget.items()
        if key != "per_item"
    ]
    return ", ".join(limits) + " for each task or vessel" * bool(budget.get("per_item"))


def _score(comparison: Comparison, position: int) -> str:
    if comparison.is_single:
        return (
            f"a mean {comparison.measure} of {number(comparison.mean_values[0, position])} on {comparison.instances[0]}"
        )
    gaps = comparison.mean_gaps[:, position]
    over = counted(int(np.isfinite(gaps).sum()), "instance")
    return f"a mean {comparison.gap_name} of {percent(float(np.nanmean(gaps)))} in {comparison.measure} over {over}"


def _tested(comparison: Comparison, finding: Finding, leader: int) -> str:
    rivals = {pair.first + pair.second - leader: pair for pair in finding.pairs if leader in (pair.first, pair.second)}
    beaten = [
        other for other, pair in rivals.items() if finding.differs(pair) and (pair.effect > 0) == (pair.first == leader)
    ]
    names = comparison.algorithms
    if not beaten:
        omnibus = f"{finding.omnibus} p {'' if finding.p < 0.001 else '= '}{p_value(finding.p)}"
        if finding.p < LEVEL:
            return f"The algorithms differ ({omnibus}), but its lead over any one of them could be chance."
        return f"The differences could be chance ({omnibus}).{_within(comparison)}"
    test = "Mann–Whitney" if comparison.is_single else "Wilcoxon"
    largest = max(rivals[other].p for other in beaten)
    evidence = f"{test} with Holm's correction, p {'' if largest < 0.001 else '≤ '}{p_value(largest)}"
    close = [names[other] for other in rivals if other not in beaten]
    rest = f" Its lead over {listed(close)} could be chance." if close else ""
    return f"It is significantly better than {listed([names[other] for other in beaten])} ({evidence}).{rest}"


def _within(comparison: Comparison) -> str:
    findings = comparison.findings_within
    differing = sum(finding.p < LEVEL for finding in findings.values())
    if comparison.is_single or not differing:
        return ""
    instances = counted(len(findings), "instance")
    return f" Taken one by one, {differing} of {instances} show a difference between the algorithms' runs."
