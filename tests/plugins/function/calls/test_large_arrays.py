import mmap
import pickle
import sys

import pytest

import evoquay
from evoquay.plugins.function.calls import large_arrays


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it stays in memory")
def test_a_history_in_a_file_is_the_same_as_one_in_memory(monkeypatch):
    """Its pages are dropped from memory after each batch, and must come back from the file."""
    space = {"x": evoquay.Real(0, 1, size=20), "n": evoquay.Integer(0, 9)}

    def resumed():
        found = evoquay.minimize(lambda p: p["x"].sum() + p["n"], space, algorithm="de", evaluations=500)
        return pickle.loads(pickle.dumps(found)).resume(500)

    in_memory = resumed()
    monkeypatch.setattr(large_arrays, "_MOST_BYTES_IN_MEMORY", 1000)
    monkeypatch.setattr(large_arrays, "_BYTES_IN_A_PIECE", 5000)
    in_a_file = resumed()
    assert isinstance(in_a_file._saved.history.genomes.base.base, mmap.mmap)
    assert in_a_file.history.drop(columns="seconds").equals(in_memory.history.drop(columns="seconds"))
