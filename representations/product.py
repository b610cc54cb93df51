"""Genomes with several named parts."""

from collections.abc import Hashable

import numpy as np

from evoquay.core import Floats, Genomes, KeyKinds, Representation
from evoquay.representations.vectors import Choices, RandomKeys


class Product(Representation):
    """Several representations side by side. A batch is a structured array with one field per part.

    Args:
        parts: The representation of each part, by its name.

    Example:
        >>> space = Product(order=Permutation(3), crane=Choices([2, 2, 2]))
        >>> genomes = space.join(order=np.array([[2, 0, 1]]), crane=np.array([[0, 0, 1]]))
        >>> genomes[0]["order"], space.fault(genomes)
        (array([2, 0, 1]), None)
    """

    default_crossover = "per-part"
    default_mutation = "per-part"

    def __init__(self, **parts: Representation) -> None:
        self.parts = parts
        empties = {name: part.sample(0, np.random.default_rng(0)) for name, part in parts.items()}
        self._dtype = np.dtype([(name, empty.dtype, empty.shape[1:]) for name, empty in empties.items()])

    @classmethod
    def examples(cls) -> list[Representation]:
        from evoquay.representations.permutation import Permutation  # only now, as it loads numba

        joint = [cls(order=Permutation(n), choice=Choices([3] * n), key=RandomKeys(n)) for n in (1, 2, 8)]
        return [*joint, cls(key=RandomKeys(3), inner=joint[-1])]

    def join(self, **batches: Genomes) -> Genomes:
        """Combine a batch of each part into one batch of genomes."""
        genomes = np.empty(len(next(iter(batches.values()))), self._dtype)
        for name in self.parts:
            genomes[name] = batches[name]
        return genomes

    def split(self, genomes: Genomes) -> dict[str, Genomes]:
        """Split a batch of genomes into a contiguous batch for each part."""
        return {name: genomes[name].copy() for name in self.parts}

    def sample(self, count: int, rng: np.random.Generator) -> Genomes:
        return self.join(**{name: part.sample(count, rng) for name, part in self.parts.items()})

    def fault(self, genomes: Genomes) -> str | None:
        if not isinstance(genomes, np.ndarray) or genomes.ndim != 1 or genomes.dtype != self._dtype:
            return f"a batch is a structured array with the fields {', '.join(self.parts)}; `space.join` makes one"
        for name, part in self.parts.items():
            if fault := part.fault(genomes[name]):
                return f"in {name}, {fault}"
        return None

    def identities(self, genomes: Genomes) -> list[Hashable]:
        return list(zip(*(part.identities(genomes[name]) for name, part in self.parts.items()), strict=True))

    @property
    def key_count(self) -> int | None:
        counts = [part.key_count for part in self.parts.values()]
        return None if None in counts else sum(count or 0 for count in counts)

    @property
    def key_kinds(self) -> KeyKinds:
        parts, orders = [], 0
        for kinds in (part.key_kinds for part in self.parts.values()):
            parts.append(kinds._replace(order=np.where(kinds.order, kinds.order + orders, 0)))
            orders += kinds.order.max(initial=0)
        return KeyKinds(*map(np.concatenate, zip(*parts, strict=True)))

    def from_keys(self, keys: Floats) -> Genomes:
        ends = np.cumsum([part.key_count or 0 for part in self.parts.values()])
        blocks = zip(self.parts.items(), np.split(keys, ends[:-1], axis=1), strict=True)
        return self.join(**{name: part.from_keys(block) for (name, part), block in blocks})

    def to_keys(self, genomes: Genomes) -> Floats:
        return np.concatenate([part.to_keys(genomes[name]) for name, part in self.parts.items()], axis=1)

    def __str__(self) -> str:
        return f"a Product of {' and '.join(f'{name} ({part})' for name, part in self.parts.items())}"
