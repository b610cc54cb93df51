"""The tables of a report."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from evoquay.core.analysis.comparison import Comparison
from evoquay.core.analysis.report_table import Format, ReportTable, decimals
from evoquay.core.analysis.statistics import MOST_FOR_ALL_PAIRS, deviation, mean_interval, without_noise
from evoquay.core.contracts.population import Floats
from evoquay.core.results.records import Record, Study
from evoquay.core.wording import counted, listed, number, p_value, percent


def summary_table(comparison: Comparison) -> ReportTable:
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
    criterion, unit = f"mean {comparison.measure}", "seeds"
    if not comparison.is_single:
        criterion, unit = "mean gap", "instances, each with its seeds averaged"
    note = f"Best first, by {criterion}. The interval is Student's 95% for the mean over {unit}."
    if len(comparison.ranked_rows) < len(comparison.instances):
        note += f" Means are over the {counted(len(comparison.ranked_rows), 'instance')} that every algorithm solved."
    note += " Evaluations and seconds are means of a run."
    return ReportTable("summary", "Summary", note, [("algorithm", str), ("runs", _count), *facts], rows)


def instance_table(comparison: Comparison) -> ReportTable:
    """Mean values with their spread, and the test among each instance's runs."""
    baseline = "reference" if comparison.has_references else "best found"
    formats, rows, bold = _by_instance(comparison, [("instance", str), (baseline, number)], as_gaps=False)
    note = f"The mean {comparison.measure} {_over_seeds(comparison)}; the best of a row is bold."
    if tests := comparison.findings_within:
        formats.append(("Holm p", p_value))
        for name, row in zip(comparison.instances, rows, strict=True):
            row.append(tests[name].p if name in tests else None)
        note += " Holm p is the smallest among the instance's pairs of algorithms."
    return ReportTable("instances", "By instance", note, formats, rows, bold)


def instance_gap_table(comparison: Comparison) -> ReportTable:
    """Mean gaps with their spread."""
    formats, rows, bold = _by_instance(comparison, [("instance", str)], as_gaps=True)
    note = f"The mean {comparison.gap_name} {_over_seeds(comparison)}, in per cent."
    return ReportTable("gaps-by-instance", "Gaps by instance", note, formats, rows, bold)


def group_gap_table(comparison: Comparison) -> ReportTable:
    """Mean gaps by family of instances, over those of a family that every algorithm solved, if there are any."""
    shared = set(comparison.shared_rows)
    groups = {name: [row for row in rows if row in shared] or rows for name, rows in comparison.groups.items()}
    means = (np.ma.masked_invalid(comparison.mean_gaps[rows]).mean(axis=0).filled(np.nan) for rows in groups.values())
    gaps = np.array(list(map(without_noise, means)))
    formats: list[tuple[str, Format]] = [("group", str), ("instances", _count)]
    formats += [(name, percent) for name in comparison.algorithms]
    rows = [[name, len(members), *row] for (name, members), row in zip(groups.items(), gaps.tolist(), strict=True)]
    note = f"The mean {comparison.gap_name}, in per cent."
    return ReportTable("gaps-by-group", "Gaps by group", note, formats, rows, _best_cells(gaps, 2, 1))


def pair_table(comparison: Comparison, *, within: bool) -> ReportTable:
    """The pairwise tests across instances, or within each."""
    if within:
        findings = comparison.findings_within if comparison.has_pairs_within else {}
    else:
        findings = {"": comparison.finding} if comparison.finding else {}
    names, render = comparison.algorithms, number if within else percent
    formats: list[tuple[str, Format]] = [
        *[("instance", str)] * within,
        ("better ranked", str),
        ("other", str),
        ("lead", render),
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
            "yes" if pair.differs else "no",
        ]
        for instance, finding in findings.items()
        for pair in finding.pairs
    ]
    lead = f"mean {comparison.measure} of the runs" if within else "mean gap, paired by instance"
    note = (
        f"Permutation tests of the lead in {lead}. The interval matches p before Holm's correction. "
        "The effect is 0 for a draw, and 1 if the better ranked never loses."
    )
    if comparison.control is not None:
        note += f" Only {names[comparison.control]} is tested against the others."
    elif len(names) > MOST_FOR_ALL_PAIRS:
        gate = "Kruskal–Wallis" if within else "Friedman"
        note += f" Only the leader is tested, and Holm p is no less than the {gate} p of all the algorithms."
    if within:
        return ReportTable("pairs-within-instances", "Pairs within an instance", note, formats, rows)
    return ReportTable("pairs-across-instances", "Pairs across instances", note, formats, rows)


def credit_table(comparison: Comparison) -> ReportTable:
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
    return ReportTable("credit", "Credit", note, formats, rows)


def trouble_table(study: Study) -> ReportTable:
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
    return ReportTable(
        "trouble", "Runs without a result", "Running the spec again tries the failed ones anew.", formats, rows
    )


def ending_table(study: Study) -> ReportTable:
    """Why runs ended."""
    rows = []
    for name, runs in _by_algorithm(study.records).items():
        reasons = Counter(record.reason if record.status != "failed" else "failed" for record in runs)
        rows.append([name, listed([f"{reason} ({count})" for reason, count in reasons.most_common()])])
    return ReportTable("endings", "Why runs ended", "", [("algorithm", str), ("ended by", str)], rows)


def member_name(study: Study, algorithm: str, member: str) -> str:
    """The outermost algorithm has no name of its own, so it goes by its type."""
    settings = study.algorithms[algorithm]["settings"]
    while settings.get("type") == "memetic":
        settings = settings["algorithm"]
    return member or str(settings.get("type"))


def _single_facts(comparison: Comparison, position: int) -> dict[tuple[str, Format], Any]:
    values = comparison.values(comparison.instances[0], comparison.algorithms[position])
    low, high = mean_interval(values)
    facts: dict[tuple[str, Format], Any] = {(f"mean {comparison.measure}", number): comparison.mean_values[0, position]}
    if _has_repeats(comparison):
        facts["sd", _spread] = deviation(values)
    facts |= {
        ("95% from", number): low,
        ("to", number): high,
        ("best", number): comparison.sign * (comparison.sign * values).min(),
    }
    return facts | ({("gap", percent): comparison.mean_gaps[0, position]} if comparison.has_references else {})


def _overall_facts(comparison: Comparison, position: int, runs: list[Record]) -> dict[tuple[str, Format], Any]:
    gaps = comparison.mean_gaps[comparison.ranked_rows]
    low, high = mean_interval(gaps[np.isfinite(gaps[:, position]), position])
    facts: dict[tuple[str, Format], Any] = {
        (f"mean {comparison.measure}", number): np.nanmean(comparison.mean_values[comparison.ranked_rows, position]),
        ("mean gap", percent): comparison.overall_gaps[position],
        ("95% from", percent): low,
        ("to", percent): high,
        ("at reference" if comparison.has_references else "at best", _count): sum(map(comparison.is_at_baseline, runs)),
    }
    return facts | ({("mean rank", decimals): comparison.mean_ranks[position]} if comparison.finding else {})


def _by_instance(
    comparison: Comparison, leading: list[tuple[str, Format]], *, as_gaps: bool
) -> tuple[list[tuple[str, Format]], list[list[Any]], set[tuple[int, int]]]:
    """A row for each instance, with each algorithm's mean and, if seeds repeat, standard deviation."""
    has_spread, formats, rows = _has_repeats(comparison), list(leading), []
    for name in comparison.algorithms:
        formats.append((name, percent if as_gaps else number))
        formats += [(f"{name} sd", percent if as_gaps else _spread)] * has_spread
    all_means = comparison.mean_gaps if as_gaps else comparison.mean_values
    for instance, means in zip(comparison.instances, all_means.tolist(), strict=True):
        row: list[Any] = [instance] if as_gaps else [instance, comparison.baselines[instance]]
        for name, mean in zip(comparison.algorithms, means, strict=True):
            row.append(mean)
            if has_spread:
                values = comparison.values(instance, name)
                row.append(deviation(comparison.gaps(instance, values) if as_gaps else values))
        rows.append(row)
    bold = _best_cells(comparison.sign * comparison.mean_values, len(leading), 1 + has_spread)
    return formats, rows, bold


def _over_seeds(comparison: Comparison) -> str:
    return "over seeds, with the runs' standard deviation (sd)" if _has_repeats(comparison) else "over seeds"


def _has_repeats(comparison: Comparison) -> bool:
    return len(comparison.records) > len(comparison.runs)


def _by_algorithm(records: list[Record]) -> dict[str, list[Record]]:
    grouped = defaultdict(list)
    for record in records:
        grouped[record.algorithm].append(record)
    return grouped


def _best_cells(costs: Floats, first_column: int, step: int) -> set[tuple[int, int]]:
    is_best = (costs == np.nanmin(costs, axis=1, keepdims=True)) & (costs.shape[1] > 1)
    return {(row, first_column + step * column) for row, column in np.argwhere(is_best).tolist()}


def _spread(value: float) -> str:
    return number(value, 3)


def _count(value: float) -> str:
    return f"{round(value):,}"


def _share(value: float) -> str:
    return f"{value:.1f}%"
