"""The keys of stored runs hold for good."""

from pydantic import create_model

from evoquay import Mutation, named
from evoquay.core.catalogue.builder import Builder
from evoquay.core.catalogue.validation import validate
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.keys import chosen_settings
from evoquay.core.spec.overrides import from_python
from support import registry


def key_of(algorithm):
    spec = {"problem": {"type": "function", "function": "sphere"}, "budget": {"evaluations": 10}}
    [job] = assemble(from_python(spec | {"algorithms": {"a": algorithm}})).jobs()
    return job.key


def test_a_key_is_the_one_that_stores_hold():
    """If this fails, every stored study would be made again."""
    assert key_of({"type": "ga", "population": 20, "mutation": "redraw"}) == "059b735176e21cbbfd70d7715fd48fc0"


def test_new_parameters_with_defaults_change_no_key():
    """Adding a parameter in a release must not make every stored run again. A value off its default must count."""
    today = registry().part("algorithm", "ga").load()
    later = create_model(
        today.__name__, __base__=today, __module__=today.__module__, age=(float, 0), shake=(Mutation, named("swap"))
    )
    settings = {"type": "ga", "evaluator": "qcsp-priority", "population": 7}
    first, second, third = (
        chosen_settings(validate(model, settings | more, Builder(registry(), "qcsp")))
        for model, more in ((today, {}), (later, {"age": 0}), (later, {"shake": "insert"}))
    )
    assert first == second != third


def test_the_order_of_a_hybrids_members_counts():
    """DE and then a GA is another search than the reverse, so neither's runs may stand for the other's."""
    assert key_of({"type": "relay", "stages": ["ga", "de"]}) != key_of({"type": "relay", "stages": ["de", "ga"]})
