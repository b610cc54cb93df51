"""Runs `python -m evoquay` many times for the price of one start: each command is a fork of one waiting process."""

import gc
import importlib
import json
import os
import runpy
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


class Commands:
    """Call it with a command's arguments. It returns the standard output, and requires the exit status."""

    def __init__(self):
        self._server = None
        if sys.platform == "linux":
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            self._server = subprocess.Popen([sys.executable, "-P", __file__], **pipes)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._server:
            self._server.communicate()

    def __call__(self, *arguments, cwd=".", status=(0,)):
        arguments, cwd = [str(each) for each in arguments], str(Path(cwd).absolute())
        with tempfile.TemporaryDirectory() as folder:
            output, errors = Path(folder, "output"), Path(folder, "errors")
            if self._server:
                print(json.dumps([arguments, cwd, str(output), str(errors)]), file=self._server.stdin, flush=True)
                code = int(self._server.stdout.readline())
            else:
                with output.open("wb") as stdout, errors.open("wb") as stderr:
                    command = [sys.executable, "-m", "evoquay", *arguments]
                    code = subprocess.call(command, cwd=cwd, stdout=stdout, stderr=stderr)
            assert code in status, f"{arguments} ended with {code}: {errors.read_text('utf-8', 'replace')}"
            return output.read_text("utf-8", "replace")


def _serve():
    for name in ("evoquay.testing", "typer", "rich.console"):
        with suppress(ImportError):  # only to save time
            importlib.import_module(name)
    gc.freeze()  # or each fork would copy the whole heap as it ends
    for request in sys.stdin:
        if not (child := os.fork()):
            return json.loads(request)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    sys.exit()


def _become(arguments, cwd, output, errors):
    os.chdir(cwd)
    for descriptor, path in enumerate([os.devnull, output, errors]):
        os.dup2(os.open(path, os.O_RDWR | os.O_CREAT), descriptor)
    sys.argv[1:] = arguments
    runpy.run_module("evoquay", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _become(*_serve())
