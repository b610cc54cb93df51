"""The tables of a report."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from evoquay.core.analysis.comparison import Comparison
from evoquay.core.analysis.sheet import Format, Sheet, decimals
from evoquay.core.analysis.statistics import mean_interval
from evoquay.core.analysis.wording import listed, number, p_value, percent
from evoquay.core.results.records import Record, Study


def summary_table(comparison: Comparison) -> Sheet:
    """One row for each algorithm, best first."""
    by_algorithm = _by_algorithm(comparison.records)
    rows = []
    for position in comparison.standing:
        runs = by_algorithm[name := comparison.algorithms[position]]
        facts = (
            _single_facts(comparison, position) if comparison.is_single else _overall_facts(comparison, position, runs)
        )
        if runs[0].front is not None:
            facts["IGD+", number] = np.mean([record.igd_plus or 0 for record in runs])
        facts["evaluations", _count] = np.mean([record.evaluations for record in runs])
        facts["seconds", decimals] = np.mean([record.seconds for record in runs])
        rows.append([name, len(runs), *map(float, facts.values())])
    unit = "seeds" if comparison.is_single else "instances, each with its seeds averaged"
    note = f"The interval is Student's 95% for the mean over {unit}. Evaluations and seconds are means of a run."
    return Sheet("summary", "Summary", note, [("algorithm", str), ("runs", _count), *facts], rows)


def instance_table(comparison: Comparison) -> Sheet:
    """Mean values, and the test among each instance's runs."""
    tests = comparison.findings_within
    formats: list[tuple[str, Format]] = [
        ("instance", str),
        ("reference" if comparison.has_references else "best found", number),
    ]
    formats += [(name, number) for name in comparison.algorithms] + [("Kruskal–Wallis p", p_value)] * bool(tests)
    rows = [
        [name, comparison.baselines[name], *means.tolist(), *[tests[name].p if name in tests else None] * bool(tests)]
        for name, means in zip(comparison.instances, comparison.mean_values, strict=True)
    ]
    note = f"The mean {comparison.measure} over seeds; the best of a row is bold."
    return Sheet("instances", "By instance", note, formats, rows, _best_cells(comparison.mean_gaps, 2))


def gap_table(comparison: Comparison, *, by_group: bool) -> Sheet:
    """Mean gaps, by instance or by family of instances."""
    groups = comparison.groups if by_group else {name: [row] for row, name in enumerate(comparison.instances)}
    gaps = np.array(
        [np.ma.masked_invalid(comparison.mean_gaps[rows]).mean(axis=0).filled(np.nan) for rows in groups.values()]
    )
    unit = "group" if by_group else "instance"
    formats: list[tuple[str, Format]] = [(unit, str), *[("instances", _count)] * by_group]
    rows = [
        [name, *[len(members)] * by_group, *means]
        for (name, members), means in zip(groups.items(), gaps.tolist(), strict=True)
    ]
    columns = formats + [(name, percent) for name in comparison.algorithms]
    note = f"The mean {comparison.gap_name}, in per cent."
    return Sheet(f"gaps-by-{unit}", f"Gaps by {unit}", note, columns, rows, _best_cells(gaps, len(formats)))


def pair_table(comparison: Comparison, *, within: bool) -> Sheet:
    """The pairwise tests across instances, or within each."""
    findings = comparison.findings_within if within else {"": comparison.finding} if comparison.finding else {}
    names, render = comparison.algorithms, number if within else percent
    formats: list[tuple[str, Format]] = [
        *[("instance", str)] * within,
        ("better ranked", str),
        ("other", str),
        ("lead", render),
    ]
    formats += [
        ("95% from", render),
        ("to", render),
        ("effect", decimals),
        ("p", p_value),
        ("Holm p", p_value),
        ("significant", str),
    ]
    rows = [
        [
            *[instance] * within,
            names[pair.first],
            names[pair.second],
            pair.difference,
            *pair.interval,
            pair.effect,
            pair.raw_p,
            pair.p,
            "yes" if finding.differs(pair) else "no",
        ]
        for instance, finding in findings.items()
        for pair in finding.pairs
    ]
    if within:
        note = "Mann–Whitney on the runs. The lead is the Hodges–Lehmann shift, and the effect Cliff's delta (−1 to 1)."
        return Sheet("pairs-within-instances", "Pairs within an instance", note, formats, rows)
    note = "Wilcoxon's signed ranks on each instance's mean gap. The effect is the rank-biserial correlation (−1 to 1)."
    if (finding := comparison.finding) and finding.omnibus == "Friedman":
        note = f"Friedman: χ² = {finding.statistic:.2f} on {finding.units} instances, p {p_value(finding.p)}. {note}"
    return Sheet("pairs-across-instances", "Pairs across instances", note, formats, rows)


def credit_table(comparison: Comparison) -> Sheet:
    """For each algorithm with members: what each spent and found, over all its runs."""
    rows = []
    for name, runs in _by_algorithm(comparison.records).items():
        totals: dict[str, Counter[str]] = defaultdict(Counter)
        for record in runs:
            for member, credit in record.credit.items():
                totals[member].update(credit)
        members = {member: total for member, total in totals.items() if total["evaluations"] or total["improvements"]}
        whole = {
            key: sum(total[key] for total in totals.values()) or 1 for key in ("evaluations", "seconds", "improvements")
        }
        for member, total in members.items() if len(members) > 1 else []:
            rows.append(
                [name, member_name(comparison.study, name, member), *(100 * total[key] / whole[key] for key in whole)]
            )
    formats: list[tuple[str, Format]] = [("algorithm", str), ("member", str)]
    formats += [(share, _share) for share in ("evaluations", "time", "improvements")]
    note = "Each member's share, in per cent. An improvement is a new best plan, or a new plan on the front."
    return Sheet("credit", "Credit", note, formats, rows)


def trouble_table(study: Study) -> Sheet:
    """The runs without a feasible result."""
    rows = [
        [record.instance, record.algorithm, record.seed, record.status, record.reason]
        for record in study.records
        if record.status != "done"
    ]
    formats: list[tuple[str, Format]] = [
        ("instance", str),
        ("algorithm", str),
        ("seed", number),
        ("status", str),
        ("reason", str),
    ]
    return Sheet(
        "trouble", "Runs without a result", "Running the spec again tries the failed ones anew.", formats, rows
    )


def ending_table(study: Study) -> Sheet:
    """Why runs ended."""
    rows = []
    for name, runs in _by_algorithm(study.records).items():
        reasons = Counter(record.reason if record.status != "failed" else "failed" for record in runs)
        rows.append([name, listed([f"{reason} ({count})" for reason, count in reasons.most_common()])])
    return Sheet("endings", "Why runs ended", "", [("algorithm", str), ("ended by", str)], rows)


def member_name(study: Study, algorithm: str, member: str) -> str:
    """The outermost algorithm has no name of its own, so it goes by its type."""
    settings = study.algorithms[algorithm]["settings"]
    while settings.get("type") == "memetic":
        settings = settings["algorithm"]
    return member or str(settings.get("type"))


def _single_facts(comparison: Comparison, position: int) -> dict[tuple[str, Format], Any]:
    values = comparison.values(comparison.instances[0], comparison.algorithms[position])
    low, high = mean_interval(values)
    facts: dict[tuple[str, Format], Any] = {(f"mean {comparison.measure}", number): values.mean()}
    facts |= {
        ("95% from", number): low,
        ("to", number): high,
        ("best", number): comparison.sign * (comparison.sign * values).min(),
    }
    return facts | ({("gap", percent): comparison.mean_gaps[0, position]} if comparison.has_references else {})


def _overall_facts(comparison: Comparison, position: int, runs: list[Record]) -> dict[tuple[str, Format], Any]:
    gaps = comparison.mean_gaps[:, position]
    low, high = mean_interval(gaps[np.isfinite(gaps)])
    hits = sum(
        comparison.sign * ((record.value or 0) - comparison.baselines[record.instance]) <= 1e-9 for record in runs
    )
    facts: dict[tuple[str, Format], Any] = {
        (f"mean {comparison.measure}", number): np.nanmean(comparison.mean_values[:, position])
    }
    facts |= {("mean gap", percent): np.nanmean(gaps), ("95% from", percent): low, ("to", percent): high}
    facts["at reference" if comparison.has_references else "at best", _count] = hits
    return facts | ({("mean rank", decimals): comparison.finding.mean_ranks[position]} if comparison.finding else {})


def _by_algorithm(records: list[Record]) -> dict[str, list[Record]]:
    grouped = defaultdict(list)
    for record in records:
        grouped[record.algorithm].append(record)
    return grouped


def _best_cells(gaps: Any, first_column: int) -> set[tuple[int, int]]:
    is_best = (gaps == np.nanmin(gaps, axis=1, keepdims=True)) & (gaps.shape[1] > 1)
    return {(row, first_column + column) for row, column in np.argwhere(is_best).tolist()}


def _count(value: float) -> str:
    return f"{round(value):,}"


def _share(value: float) -> str:
    return f"{value:.1f}%"
