"""On a real scheduler and two worker processes, all on the loopback address and in folders of their own."""

import shutil
import threading
import time

import pytest

import evoquay
from support import SHIP, cli, everything, refusal, write
from support.clusters import cluster, free_port

PLUGIN = """
    import os, time
    from evoquay import Mutation, hookimpl
    from beside import STEP

    class Slow(Mutation):
        def mutate(self, genomes, space, rng):
            if "BUSY_FILE" in os.environ:
                open(os.environ["BUSY_FILE"], "a").write("x")
                time.sleep(0.05)
            return genomes[:, ::STEP]

    @hookimpl
    def evoquay_parts():
        return {"slow": Slow}
"""


def test_a_cluster_gives_the_local_results_although_a_worker_is_killed(tmp_path):
    """A job carries its seed, instance and plugins, so another worker can make a lost run again, without the files."""
    home = tmp_path / "home"
    write(home / "beside.py", "STEP = -1\n")
    spec = {
        "plugins": [write(home / "slow.py", PLUGIN)],
        "problem": {"type": "qcsp", "instances": [shutil.copy(SHIP, home)]},
        "seeds": 4,
    }
    spec |= {
        "algorithms": {"local": {"type": "ga", "mutation": "slow"}, "gp": {"preset": "hgp", "population": 5}},
        "budget": {"evaluations": 600},
    }
    evoquay.run(spec, tmp_path / "local")
    busy = tmp_path / "busy"
    with cluster(tmp_path, {"BUSY_FILE": str(busy)}, {"BUSY_FILE": str(busy) + "2"}) as (address, workers):

        def kill_when_busy():
            while not busy.exists():
                time.sleep(0.01)
            shutil.rmtree(home)  # whatever a worker needs from now on must have travelled
            workers[0].kill()

        threading.Thread(target=kill_when_busy, daemon=True).start()
        evoquay.run(spec, tmp_path / "remote", scheduler=address)
        assert workers[0].poll() is not None
    assert everything(tmp_path / "remote") == everything(tmp_path / "local")


def test_a_worker_of_another_version_is_refused(tmp_path):
    """Other code may give other results, which would enter the study unnoticed."""
    write(
        tmp_path / "site" / "evoquay-0.0.1.dist-info" / "METADATA",
        "Metadata-Version: 2.1\nName: evoquay\nVersion: 0.0.1\n",
    )
    with cluster(tmp_path, {"PYTHONPATH": str(tmp_path / "site")}) as (address, _):
        assert "has evoquay 0.0.1, and this command has" in refusal(
            evoquay.run, "quickstart", tmp_path / "out", scheduler=address
        )
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_an_unreachable_scheduler_is_named(tmp_path):
    """Nothing listens on a free port. A wrong address is bad input, so the status is 2 and no folder is made."""
    done = cli("run", "quickstart", "--scheduler", address := f"tcp://127.0.0.1:{free_port()}", cwd=tmp_path)
    assert (done.returncode, f"cannot reach a Dask scheduler at {address}" in done.stderr) == (2, True)
    assert not list(tmp_path.iterdir())
