import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evoquay
from evoquay.core.contracts.part import resolved
from evoquay.core.files.yaml_reader import load_yaml, plain
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.document import read_document
from evoquay.core.spec.overrides import apply_override, from_python, given_overrides, parse_overrides
from support import SHIP, TINY_SHIP, refusal, rows, write
from support.strategies import damaged

SPEC = """name: study
problem:
  type: qcsp
  instances: [ships/*.txt]
algorithms:
  mine:
    type: ga
    evaluator: qcsp-priority
    population: 20
    selection: {type: tournament, size: 7}
    crossover: pmx
    improve: {type: swap-search, steps: 5}
  paper: {preset: hga, population: 10}
budget: {evaluations: 2e2}
seeds: 2
"""


@pytest.fixture
def spec(tmp_path):
    for name in ("a", "b"):
        write(tmp_path / "ships" / f"{name}.txt", TINY_SHIP.replace("10,5,8", "10,5,30") if name == "b" else TINY_SHIP)
    return lambda old="", new="": write(tmp_path / "spec.yaml", SPEC.replace(old, new) if old else SPEC)


def built(path, *overrides):
    return assemble(read_document(path, parse_overrides(overrides)))


@pytest.mark.parametrize(
    "old, new, line, message",
    [
        ("seeds", "seed", 15, "unknown key 'seed'; did you mean 'seeds'?"),
        ("population: 20", "populaton: 20", 9, "unknown key 'populaton'; did you mean 'population'?"),
        ("size: 7", "sise: 7", 10, "did you mean 'size'?"),
        ("population: 10", "polulation: 10", 13, "did you mean 'population'?"),
        ("evaluations", "evaluation", 14, "did you mean 'evaluations'?"),
        ("instances", "instance", 4, "did you mean 'instances'?"),
        ("    type: ga", "    tpye: ga", 7, "did you mean 'type'?"),
        ("type: qcsp", "type: qcps", 3, "unknown problem 'qcps'; did you mean 'qcsp'?"),
        ("type: ga", "type: hga", 7, "hga is a preset; write `preset: hga`"),
        ("pmx", "pmxx", 11, "unknown crossover 'pmxx'; did you mean 'pmx'?"),
        ("pmx", "swap", 11, "(swap is of the kind mutation)"),
        ("preset: hga", "preset: hgaa", 13, "did you mean 'hga'?"),
        (
            "pmx",
            "sbx",
            11,
            "crossover 'sbx' does not fit: it works on Reals, and the genome is Permutation. These would "
            "fit: auto, block, order, pmx",
        ),
        (
            "qcsp-priority",
            "berth-keys",
            8,
            "it is for bacap and bacasp, not for qcsp. These would fit: qcsp-assignment",
        ),
        ("population: 10", "evaluator: qcsp-rule", 13, "crossover 'pmx' does not fit"),
        ("population: 20", "population: true", 9, "population should be a whole number, not True"),
        ("population: 20", "population: 0", 9, "population should be greater than or equal to 1, not 0"),
        ("population: 20", "population: {sweep: [5, 0]}", 9, "greater than or equal to 1"),
        ("population: 20", "population: {sweep: []}", 9, "`sweep` needs a list"),
        ("population: 20", "variation: orr", 9, "did you mean 'or'?"),
        ("    crossover: pmx", "    population: 5", 11, "the key 'population' is repeated; see"),
        ("ships/*.txt", "ships/c.txt", 4, "there is no file"),
        ("ships/*.txt", "boats/*.txt", 4, "no file matches"),
        ("ships/*.txt", "'${NO_SUCH_VARIABLE}/a.txt'", 4, "NO_SUCH_VARIABLE is not set"),
        ("  instances", "  objectives: [makespam]\n  instances", 4, "did you mean 'makespan'?"),
        (
            "  instances",
            "  objectives: [makespan, travel]\n  instances",
            8,
            "These would fit: bayesian, indicator-ea, moead, nsga2,",
        ),
        ("{evaluations: 2e2}", "{}", 14, "a budget needs"),
        ("seeds: 2", "seeds: [1, 1]", 15, "a seed is repeated"),
        ("seeds: 2", "seeds: 300000", 1, "the limit is 1,000,000"),
        ("seeds: 2", "seeds: [1, 2", 16, "not valid YAML"),
        ("seeds: 2", "seeds: !!python/object/apply:os.getpid []", 15, "is not supported"),
    ],
)
def test_a_fault_gets_the_file_the_line_and_the_cause_and_nothing_is_written(spec, old, new, line, message, tmp_path):
    """Each case spoils SPEC in one place. The line is the one to mend, or that of the part which no longer fits."""
    text = refusal(evoquay.run, spec(old, new), tmp_path / "out")
    assert text.startswith(f"{tmp_path / 'spec.yaml'}, line {line}: ")
    assert message in text
    assert not (tmp_path / "out").exists()


def test_scalars_mean_what_a_person_meant():
    """YAML 1.1 would read 1e-3 and 2e5 as text, no and on as truth values, 010 as 8, 1:30 as 90, and the last as a
    date.
    """
    text = "[1e-3, 2e5, 1.0e3, no, on, 010, 1:30, true, null, '7', 1_000, .5, 2026-01-01]"
    values = plain(load_yaml(evoquay.Source("", text.encode())))
    assert values == [0.001, 200_000, 1000, "no", "on", 10, "1:30", True, None, "7", 1000, 0.5, "2026-01-01"]
    assert type(values[1]) is int


def test_anchors_and_merges_work():
    """By YAML's rule for `<<`, a mapping's own q wins over the merged one. That is no repeated key."""
    assert plain(load_yaml(evoquay.Source("", b"a: &x {p: 1, q: 2}\nb: {<<: *x, q: 3}")))["b"] == {"p": 1, "q": 3}


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))


@pytest.mark.parametrize(
    "text, message",
    [
        (BOMB, "with aliases written out"),
        ("[" * 100_000, "nested deeper"),
        ("- " * 5000, "nested deeper"),
        ("a: &a [*a]", "in a circle"),
        ("#" * 2**21, "limit of 1 MB"),
    ],
    ids=["aliases", "brackets", "dashes", "circle", "size"],
)
def test_yaml_past_a_limit_is_refused(text, message):
    """Written out, the aliases make 2^40 values and the circle never ends. Deep nesting would overflow the stack."""
    assert message in refusal(load_yaml, evoquay.Source("big.yaml", text.encode()))


def test_sweeps_past_the_limit_are_refused_without_being_written_out(spec):
    """Twelve sweeps of ten values make 10^12 variants, which can be counted but would not fit in memory."""
    sweeps = "".join(f"    key{n}: {{sweep: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}}\n" for n in range(12))
    assert "1,000,000,000,000 variants" in refusal(evoquay.validate, spec("    crossover: pmx\n", sweeps))


@settings(max_examples=300)
@given(choices=st.data())
def test_no_damage_crashes_validation(spec, choices, tmp_path):
    """Whatever a slip does to the file, the user must get a valid spec or a message with a place, never a traceback."""
    (tmp_path / "damaged.yaml").write_bytes(choices.draw(damaged(SPEC.encode())))
    try:
        assert evoquay.validate(tmp_path / "damaged.yaml") > 0
    except evoquay.InputError as error:
        assert error.place is not None, error


junk = st.recursive(
    st.sampled_from([None, True, -1, 0, 2.5, 10**30, "", "x", "ga", "a.yaml"]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["type", "preset", "sweep", "tune", "generate", "x"]), inner, max_size=2)
    ),
    max_leaves=4,
)
KEYS = (
    "name plugins problem problem.type problem.instances problem.reference problem.objectives problem.noise "
    "algorithms algorithms.mine"
)
KEYS += (
    " algorithms.mine.type algorithms.mine.selection algorithms.mine.budget algorithms.paper.preset budget "
    "budget.target seeds start_from"
)


@settings(max_examples=200)
@given(key=st.sampled_from(KEYS.split()), value=junk)
def test_no_value_in_any_place_crashes_validation(spec, key, value):
    """Code that reads a key may take its type for granted. Any other type must still end in a message."""
    try:
        assert evoquay.validate(spec(), overrides={key: value}) > 0
    except evoquay.InputError as error:
        assert error.cause


def test_sweeps_give_every_combination_a_label(spec):
    """Two sizes by two crossovers, and `paper`, are 5 algorithms, on 2 ships with 2 seeds."""
    path = spec("crossover: pmx", "crossover: {sweep: [pmx, order]}")
    experiment = built(path, "algorithms.mine.selection.size={sweep: [2, 3]}")
    assert [each.label for each in experiment.algorithms[:2]] == [
        "mine[selection.size=2, crossover=pmx]",
        "mine[selection.size=2, crossover=order]",
    ]
    assert len(experiment) == 2 * 5 * 2


def test_an_override_changes_one_key_of_a_presets_part_and_another_type_replaces_it(spec):
    """The preset's swap search has 100 steps. `hill-climb` must not inherit them, and has its own default of 50."""

    def paper(*overrides):
        return resolved(built(spec(), *overrides).algorithms[1].algorithm)

    assert paper("algorithms.paper.improve.sideways=true")["improve"] == paper()["improve"] | {"sideways": True}
    assert paper("algorithms.paper.improve.type=hill-climb")["improve"]["steps"] == 50
    assert paper("algorithms.paper.improve=null")["improve"] is None


@pytest.mark.parametrize(
    "override, message",
    [
        ("budget", "--set budget: expected KEY=VALUE"),
        ("algorithms.mien.population=3", "unknown algorithm 'mien'; did you mean 'mine'?"),
        ("algorithms.mine.populaton=3", "--set algorithms.mine.populaton=3: "),
        ("seeds.first=3", "seeds is 2, and has no key first"),
    ],
)
def test_a_wrong_override_is_named(spec, override, message):
    """An override has no line in a file, so the message must point at what was typed."""
    assert message in refusal(built, spec(), override)


def test_references_give_gaps(spec, tmp_path):
    """Ship a has the optimum 16. On b, a crane moves one bay to a task of 30, and 31 is 24% above 25."""
    write(tmp_path / "ships" / "best.csv", "file,best_known\na.txt,16\nb.txt,25\n")
    evoquay.run(spec("  instances", "  reference: ships/best.csv\n  instances"), tmp_path / "out")
    assert {(row["instance"], row["gap_percent"]) for row in rows(tmp_path / "out")} == {("a", "0.0"), ("b", "24.0")}


def test_files_of_one_name_are_told_apart(spec, tmp_path):
    """Results are grouped by instance name, so both a.txt need their folders. The only b keeps its short name."""
    write(tmp_path / "more" / "a.txt", TINY_SHIP)
    assert [each.case.name for each in built(spec("ships/*.txt", "'*/*.txt'")).instances] == [
        "more/a.txt",
        "ships/a.txt",
        "b",
    ]


def test_a_budget_can_grow_with_the_instance(spec):
    """The ship has 3 tasks, and the spec gives 200 evaluations."""
    assert next(built(spec(), "budget.per_item=true").jobs()).budget.evaluations == 3 * 200


def test_a_preset_that_names_itself_is_refused(spec, tmp_path):
    """Following it would never end."""
    write(tmp_path / "loop.yaml", "preset: loop.yaml")
    assert "does a preset name itself?" in refusal(evoquay.validate, spec("preset: hga", "preset: loop.yaml"))


def test_a_known_plan_that_fits_no_instance_is_refused(spec, tmp_path):
    """A plan without tasks solves neither ship. To pass over it would make a cold start look like a warm one."""
    write(tmp_path / "plan.json", '{"tasks": []}')
    assert "plan.json: not a valid plan for a: " in refusal(
        evoquay.validate, spec("seeds: 2", "start_from: [plan.json]")
    )


def test_a_parameter_has_its_usual_name_too_and_the_users_spelling_overrides_a_presets():
    """The preset says `q0`, and the parameter's own name is `greed`."""

    def greed(algorithm, **overrides):
        problem = {"type": "qcsp", "instances": [SHIP]}
        document = from_python({"problem": problem, "algorithms": {"a": algorithm}, "budget": {"evaluations": 1}})
        for override in given_overrides({f"algorithms.a.{key}": value for key, value in overrides.items()}):
            apply_override(document, *override)
        return assemble(document).algorithms[0].algorithm.greed

    assert greed({"type": "aco", "q0": 0.25}) == greed({"preset": "haco-lwl", "greed": 0.25}) == 0.25
    assert greed({"type": "aco", "greed": 0.25}, q0=0.5) == greed({"preset": "haco-est", "q0": 0.25}, greed=0.5) == 0.5
    assert "two names for one parameter" in refusal(greed, {"type": "aco", "q0": 0.1, "greed": 0.2})
    assert "q0 should be less than or equal to 1" in refusal(greed, {"type": "aco", "q0": 2})
