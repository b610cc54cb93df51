"""Searching any genome through random keys, for algorithms that need numbers."""

from typing import Any

import numpy as np

from evoquay.core import Context, Evaluator, Floats, Genomes, Population, genome_identities


def unless_keyed(evaluator: Evaluator[Any]) -> str | None:
    """Return an objection if random keys cannot describe the evaluator's genomes, or else None."""
    return f"cannot describe {evaluator.space} by random keys" if evaluator.space.key_count is None else None


def evaluate_keys(keys: Floats, context: Context) -> tuple[Population, Floats]:
    """Decode and score keys. Returns the population, and the keys rewritten where a local search changed a genome."""
    genomes = context.space.from_keys(keys)
    population = context.evaluate(genomes)
    changed = differ(genomes, population.genomes)
    if changed.any():
        keys = keys.copy()
        keys[changed] = context.space.to_keys(population.genomes[changed])
    return population, keys


def differ(genomes: Genomes, others: Genomes) -> Any:
    """Row by row, whether two batches differ."""
    if genomes.dtype.hasobject:
        pairs = zip(genome_identities(genomes), genome_identities(others), strict=True)
        return np.array([one != other for one, other in pairs], bool)
    return np.reshape(genomes != others, (len(genomes), -1)).any(axis=1) if len(genomes) else np.zeros(0, bool)
