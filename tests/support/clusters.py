"""A real Dask scheduler and its workers, all on the loopback address and in folders of their own."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

from distributed import Client


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def cluster(folder, *environments):
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    with ExitStack() as stack:

        def start(name, arguments, env):
            (folder / name).mkdir(parents=True)
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=folder / name, env=os.environ | env, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", ["scheduler", "--port", str(port)], {})
        workers = [
            start(f"worker{n}", ["worker", address, "--nthreads", "1", "--no-nanny"], env)
            for n, env in enumerate(environments)
        ]
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(len(workers), timeout=120)
        yield address, workers
