"""Kills, interrupts and a failing machine, with real processes."""

import os
import signal
import subprocess

import pytest

import evoquay
from evoquay.core.engine import checkpoint
from evoquay.core.engine.run import Run
from support import COMMAND, SHIP, cli_process, everything, function_spec, rows, spec_file, wait_for, write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

GA = {"type": "ga", "population": 20}


def test_a_damaged_checkpoint_costs_only_time(tmp_path, monkeypatch, caplog):
    """A checkpoint is only a cache: from its seed, the run takes the same steps again."""
    spec = {"problem": {"type": "qcsp", "instances": [SHIP]}, "algorithms": {"a": GA}, "budget": {"evaluations": 400}}
    step = Run.step

    def interrupted_step(run):
        if run.ledger.generations == 5:
            raise KeyboardInterrupt
        step(run)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoint.Checkpoint, "_is_due", lambda _: True)
        patch.setattr(Run, "step", interrupted_step)
        evoquay.run(spec, tmp_path / "out")
    [file] = (tmp_path / "out" / "checkpoints").iterdir()
    file.write_bytes(file.read_bytes()[:-20])
    evoquay.run(spec, tmp_path / "out")
    assert "starts again from its seed" in caplog.text
    assert everything(tmp_path / "out") == everything(evoquay.run(spec, tmp_path / "straight").folder)


def endless_study(tmp_path):
    """A quick run, and then two that note their process and go on for ever."""
    body = f"import os\nopen({str(tmp_path)!r} + f'/pid-{{os.getpid()}}', 'w').close()\nreturn x.sum()"
    spec = function_spec(tmp_path, body, budget={"seconds": 1000})
    spec["algorithms"] = {"quick": {"type": "ga", "budget": {"evaluations": 10}}, "a": "ga", "b": "de"}
    return spec_file(tmp_path, spec)


def stored(folder):
    try:
        return rows(folder)
    except evoquay.InputError:
        return []


@pytest.mark.parametrize("workers, number", [(1, signal.SIGINT), (2, signal.SIGINT), (2, signal.SIGKILL)])
def test_an_interrupt_loses_no_finished_run_and_leaves_no_worker(workers, number, tmp_path):
    """Only `quick` can have ended, and results are stored as they arrive. Shells expect 128 + 2 after Ctrl-C."""
    command = [*COMMAND, "run", endless_study(tmp_path), "-o", tmp_path / "out", "--workers", str(workers)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: stored(tmp_path / "out") and len(list(tmp_path.glob("pid-*"))) == workers, process)
        process.send_signal(number)
        _, errors = process.communicate(timeout=30)  # the pipe closes once every worker is gone too
    assert process.returncode == (130 if number == signal.SIGINT else -number)
    assert "Traceback" not in errors
    assert [row["algorithm"] for row in rows(tmp_path / "out")] == ["quick"]


def test_a_study_stores_no_half_run_of_an_interrupted_worker(tmp_path):
    """Only `solve` wants the best so far. The function interrupts its worker once, so that run is made again."""
    body = f"""
        import os, signal
        f.calls = getattr(f, "calls", 0) + 1
        if f.calls == 50 and not os.path.exists(mark := {str(tmp_path / "interrupted")!r}):
            open(mark, "w").close()
            signal.raise_signal(signal.SIGINT)
        return x.sum()
    """
    runs = evoquay.run(function_spec(tmp_path, body, GA) | {"seeds": 2}, tmp_path / "out", workers=2).runs()
    assert (tmp_path / "interrupted").exists()
    assert runs[["status", "evaluations"]].to_numpy().tolist() == [["done", 600]] * 2


def test_a_worker_that_dies_fails_its_run_alone(tmp_path, caplog):
    """Only a batch of 8 kills its process, and only `fatal` has one. It is tried twice, since a death may be chance."""
    spec = function_spec(tmp_path, "import os\nif len(x) == 8:\n    os._exit(9)\nreturn x.sum(axis=1)", batch=True)
    spec["algorithms"] = {
        name: {"type": "random-search", "population": size} for name, size in (("fatal", 8), ("a", 50), ("b", 60))
    }
    runs = evoquay.run(spec | {"budget": {"generations": 1}}, tmp_path / "out", workers=2).runs()
    assert runs.status.tolist() == ["failed", "done", "done"]
    assert "its worker died twice, with exit status 9" in runs.reason[0]


@pytest.mark.slow
def test_a_full_disk_gets_a_message_and_loses_no_finished_run(tmp_path):
    """A limit on file size stands for the disk, and lets in only some of 150 runs. With room, the study completes."""
    import resource

    spec = spec_file(
        tmp_path,
        {
            "problem": {"type": "qcsp", "instances": [SHIP]},
            "algorithms": {"a": GA},
            "budget": {"evaluations": 40},
            "seeds": 150,
        },
    )
    evoquay.run(spec, tmp_path / "straight")
    done = cli_process(
        "run",
        spec,
        "-o",
        tmp_path / "out",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (120_000, 120_000)),
    )
    assert (done.returncode, "is the disk full?" in done.stderr) == (2, True)
    assert 0 < len(rows(tmp_path / "out")) < 150
    assert rows(evoquay.run(spec, tmp_path / "out").folder) == rows(tmp_path / "straight")


@pytest.mark.slow
def test_without_a_writable_cache_kernels_compile_anyway(tmp_path):
    """No folder can be made inside a file, even by root. The cache only saves time, so that is worth just a warning."""
    spec = spec_file(tmp_path, function_spec(tmp_path, "return x[0]", variables={"permutation": 3}))
    done = cli_process(
        "run", spec, "-o", tmp_path / "out", env={"EVOQUAY_CACHE": str(write(tmp_path / "file", "") / "cache")}
    )
    assert done.returncode == 0
    assert "set EVOQUAY_CACHE to a writable folder" in done.stderr
    assert "Compiling kernels" in done.stderr
