import evoquay
from support import write

PLUGIN = """
    import numpy as np
    from evoquay import Choices, Evaluator, ExactModel, Scores, hookimpl

    class Largest(ExactModel):
        def build(self, round_number, hint):
            from ortools.sat.python.cp_model import CpModel

            model = CpModel()
            self.x = model.new_int_var(0, 9, "")
            model.minimize(-self.x)
            return model

        def genome(self, solution):
            return np.array([solution.value(self.x)])

    class Limited(Evaluator):
        problems = ("function",)

        def representation(self):
            return Choices([10])

        def evaluate(self, genomes):
            return Scores(-genomes[:, 0], genomes[:, 0] - 5.0)

        def decode(self, genome):
            return {"x": genome.tolist()}

        def exact_model(self):
            return Largest()

    def f(x):
        return -x[0], x[0] - 5

    @hookimpl
    def evoquay_parts():
        return {"limited": Limited}
"""


def test_cp_sat_scores_its_solutions_like_any_search(tmp_path):
    """The model knows nothing of the limit of 5, so its optimum, 9, is infeasible and must not be the result."""
    path = write(tmp_path / "limited.py", PLUGIN)
    problem = {
        "type": "function",
        "function": f"{path}:f",
        "variables": {"choices": 1, "options": 10},
        "constraints": 1,
    }
    spec = {"plugins": [path], "problem": problem, "algorithms": {"a": {"type": "cp-sat", "evaluator": "limited"}}}
    results = evoquay.run(spec | {"budget": {"evaluations": 1000}}, tmp_path / "out")
    assert results.runs().status[0] == "done"
    assert results.plan()["x"][0] <= 5
