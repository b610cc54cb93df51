import json
import subprocess
import sys

import jsonschema
import pytest

import evoquay
from evoquay.core.files.yaml_reader import load_yaml, plain
from evoquay.core.spec.document import shipped_configs
from support import ROOT, SHIP, cli, cli_process, refusal, registry, rows, write

PLUGIN = """
    import numpy as np
    from evoquay import LocalSearch, Mutation, Population, hookimpl

    class Mine({base}):
        \"\"\"A part for a test.\"\"\"

        def mutate(self, genomes, space, rng):
            return {result}

        def improve(self, population, context):
            return context.evaluate(population.genomes + 1000)

    @hookimpl
    def evoquay_parts():
        return {{"{name}": Mine}}
"""


def plugin(path, name="mine", result="genomes[:, ::-1]", base="Mutation"):
    return write(path, PLUGIN.format(name=name, result=result, base=base))


def solve(algorithm, *plugins):
    return evoquay.solve("qcsp", SHIP, algorithm, evaluations=400, overrides={"plugins": list(plugins)})


@pytest.mark.parametrize("algorithm", ["ga", "nsga2", "spea2", "annealing"])
def test_one_operator_runs_under_deap_and_pymoo(algorithm, tmp_path):
    """An author writes an operator once, for any engine. A run that spends all 400 evaluations met no fault in it."""
    assert solve({"type": algorithm, "mutation": "mine"}, plugin(tmp_path / "p.py")).evaluations == 400
    with pytest.raises(evoquay.RunError, match="ZeroDivisionError"):  # so it is called
        solve({"type": algorithm, "mutation": "mine"}, plugin(tmp_path / "p.py", result="1 / 0"))


@pytest.mark.parametrize("algorithm", ["ga", "nsga2"])
@pytest.mark.parametrize(
    "result", ["genomes + 1000", "genomes * 0", "genomes[:, 1:]", "genomes[1:]", "genomes / 1", "None"]
)
def test_an_operator_that_returns_invalid_genomes_is_named(algorithm, result, tmp_path):
    """Kernels check no indices, so genes out of range, repeats, and a wrong shape or type must stop at their source."""
    with pytest.raises(evoquay.RunError, match="mutation 'mine'"):
        solve({"type": algorithm, "mutation": "mine"}, plugin(tmp_path / "p.py", result=result))


def test_a_local_search_that_scores_invalid_genomes_is_named(tmp_path):
    """Genes raised by 1000 name no task. A local search calls `evaluate` itself, past the check on operators."""
    with pytest.raises(evoquay.RunError, match="mine"):
        solve({"type": "ga", "improve": "mine"}, plugin(tmp_path / "p.py", base="LocalSearch"))


def test_a_plugin_that_fails_on_import_is_named_and_the_rest_works(tmp_path, caplog):
    """The run needs only the sound plugin. The bad import stands on line 2 of the other."""
    broken = write(tmp_path / "broken.py", "x = 1\nimport no_such_module\n")
    assert solve({"type": "ga", "mutation": "mine"}, broken, plugin(tmp_path / "p.py")).status == "done"
    assert "broken.py, line 2: ModuleNotFoundError" in caplog.text


def test_an_installed_plugin_that_fails_is_named_too(tmp_path):
    """Installed plugins load for every command, so a broken one would otherwise put evoquay out of use."""
    write(tmp_path / "bad-1.0.dist-info" / "METADATA", "Metadata-Version: 2.1\nName: bad\nVersion: 1.0\n")
    write(tmp_path / "bad-1.0.dist-info" / "entry_points.txt", "[evoquay]\nbad = bad_plugin\n")
    write(tmp_path / "bad_plugin.py", "raise RuntimeError('no licence')")
    done = cli_process("list", env={"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 0 and "pmx" in done.stdout
    assert "warning: the plugin bad_plugin failed to load" in done.stderr


def test_two_plugins_that_claim_one_name_are_both_named(tmp_path):
    """Neither has the better claim, and letting the order of loading decide would change results unnoticed."""
    one, other = plugin(tmp_path / "one.py"), plugin(tmp_path / "other.py", result="genomes")
    assert f"both {one} and {other} claim the mutation 'mine'" in refusal(solve, "ga", one, other)


def test_a_plugin_takes_a_built_in_name_and_shipped_recipes_keep_their_own(tmp_path, caplog):
    """The plugin's `swap` and `auto` return invalid genomes, so a run fails exactly if it uses them."""
    swap, auto = (plugin(tmp_path / f"{name}.py", name=name, result="genomes + 1000") for name in ("swap", "auto"))
    with pytest.raises(evoquay.RunError, match="mutation 'swap'"):
        solve({"type": "ga", "mutation": "swap"}, swap)
    assert f"the mutation 'swap' of {swap} takes the place of that of evoquay" in caplog.text
    small = {"preset": "hga", "population": 10, "improve": None, "mutation_rate": 0.2}
    assert solve(small, swap).plan == solve(small).plan
    assert solve("ga", auto).plan == solve("ga").plan
    with pytest.raises(evoquay.RunError, match="mutation 'swap'"):
        solve(small | {"mutation": "swap"}, swap)


def test_a_plugins_algorithm_keeps_a_name_that_a_shipped_preset_has(tmp_path):
    """The plugin's `hga` scores one genome and ends. The shipped `hgp` must still be a GA, which spends all 400."""
    code = """
        from evoquay import Search, Solver, hookimpl

        class Once(Solver):
            def start(self, context):
                return OneDraw(self, context.using(self.evaluator))

        class OneDraw(Search):
            def advance(self):
                self.context.evaluate(self.context.space.sample(1, self.context.rng))
                self.finished = True

            def adopt(self, solutions):
                pass

        @hookimpl
        def evoquay_parts():
            return {"hga": Once}
    """
    path = write(tmp_path / "once.py", code)
    assert (solve("hga", path).evaluations, solve({"preset": "hgp"}, path).evaluations) == (1, 400)


def test_an_evaluator_that_disagrees_with_the_checker_fails_the_run_and_no_other(tmp_path):
    """One evaluator claims a makespan 1 too low, and one starts every task at 0. Neither may pass for a result, nor
    cost the honest run its own.
    """
    liar = write(
        tmp_path / "liar.py",
        """
        from evoquay import hookimpl
        from evoquay.plugins.terminal.qcsp.evaluators.priority import PriorityEvaluator

        class Optimist(PriorityEvaluator):
            def evaluate(self, genomes):
                return super().evaluate(genomes) - 1

        class Hasty(PriorityEvaluator):
            def decode(self, genome):
                return {"tasks": [task | {"start": 0} for task in super().decode(genome)["tasks"]]}

        @hookimpl
        def evoquay_parts():
            return {"optimist": Optimist, "hasty": Hasty}
    """,
    )
    algorithms = {name: {"type": "ga", "evaluator": name} for name in ("optimist", "hasty", "qcsp-priority")}
    spec = {
        "plugins": [str(liar)],
        "problem": {"type": "qcsp", "instances": [str(SHIP)]},
        "algorithms": algorithms,
        "budget": {"evaluations": 50},
    }
    assert cli("run", write(tmp_path / "spec.yaml", json.dumps(spec)), "-o", tmp_path / "out").returncode == 1
    optimist, hasty, honest = rows(tmp_path / "out")
    assert "the plan claims makespan" in optimist["reason"]
    assert "the checker refused the best plan: crane" in hasty["reason"]
    assert honest["status"] == "done"


def test_listing_loads_no_search_library():
    """Parts load only when a spec uses them, so that a look at the catalogue waits for no heavy import."""
    script = (
        "import sys; from evoquay.core.cli import application; application(['list'])(['list'], standalone_mode=False)\n"
    )
    script += "print({'numba', 'deap', 'pymoo', 'ortools', 'matplotlib', 'scipy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("set()\n")


def test_the_schema_accepts_every_shipped_file_and_refuses_typos():
    """Editors check specs by it: it must flag nothing that runs, yet catch a wrong key, part or type of value."""
    validator = jsonschema.Draft202012Validator(json.loads(cli("schema").stdout))
    paths = [*shipped_configs().values(), *(ROOT / "benchmarks" / "specs").glob("*.yaml")]
    specs = [plain(load_yaml(evoquay.Source.read(path))) for path in paths]
    base = {"problem": {"type": "qcsp"}, "budget": {"seconds": 1}}
    specs += [
        base | {"algorithms": {"a": plain(load_yaml(evoquay.Source.read(each.path)))}} for each in registry().presets()
    ]
    specs.append(base | {"problem": {"type": "flowshop", "suite": "taillard"}, "algorithms": {"a": "ga"}})
    for spec in specs:
        assert validator.is_valid(spec), spec
    for wrong in (
        {"type": "ga", "populaton": 3},
        {"type": "ga", "crossover": "pmxx"},
        {"type": "ga", "population": "many"},
    ):
        assert not validator.is_valid(base | {"algorithms": {"a": wrong}})
