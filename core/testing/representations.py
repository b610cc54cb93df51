"""The contract tests for representations."""

import pickle
from collections.abc import Sequence

import numpy as np

from evoquay.core.contracts.representation import Representation
from evoquay.core.testing.contract import Contract, are_equal, rng


class RepresentationContract(Contract):
    """Tests a representation's sampling, validation, pickling and random keys.

    It uses the `examples` of the registered `part`, or `spaces`.

    Example:
        >>> class TestReals(RepresentationContract):
        ...     spaces = [Reals([0], [0]), Reals([-5, 0], [5, 1])]
    """

    spaces: Sequence[Representation] = ()
    """Small spaces to try, edge cases included."""

    def _spaces(self) -> Sequence[Representation]:
        spaces = self.spaces or self._registry.part("representation", self.part).load().examples()
        assert spaces, "set `spaces`, or give the representation `examples`"
        return spaces

    def test_samples_are_valid_and_follow_the_seed(self) -> None:
        for space in self._spaces():
            for count in (0, 1, 25):
                genomes = space.sample(count, rng())
                assert len(genomes) == count, f"{len(genomes)} genomes for {count}"
                assert space.fault(genomes) is None, space.fault(genomes)
                assert are_equal(space, genomes, space.sample(count, rng())), "one seed gave two samples"

    def test_a_foreign_batch_is_refused(self) -> None:
        for space in self._spaces():
            assert space.fault(np.full((2, 3, 4), "x")), "`fault` accepts an array of letters"

    def test_genomes_survive_pickling(self) -> None:
        for space in self._spaces():
            genomes = space.sample(5, rng())
            copied_space, copies = pickle.loads(pickle.dumps((space, genomes)))
            assert are_equal(copied_space, genomes, copies), "pickling changed the genomes"

    def test_keys_give_valid_genomes_and_come_back(self) -> None:
        for space in self._spaces():
            if space.key_count is not None:
                genomes = space.from_keys(rng().random((25, space.key_count)))
                assert space.fault(genomes) is None, space.fault(genomes)
                keys = space.to_keys(genomes)
                assert ((keys >= 0) & (keys < 1)).all(), "keys must lie in [0, 1)"
                assert np.allclose(space.to_keys(space.from_keys(keys)), keys), "`to_keys` does not undo `from_keys`"
