"""The `evoquay` command, and `python -m evoquay`. It imports nothing heavy until Ctrl-C has its answer."""

import gc
import os
import signal
from typing import NoReturn

_EXIT_INTERRUPTED = 130
# Looking for garbage among the libraries as they load, and again at the exit, took a fifth of a short command.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    """Run the command. Before and after it there is nothing to save, so Ctrl-C leaves at once."""
    try:
        # An exception would not do: a library that is being imported may swallow it, or turn it into another.
        signal.signal(signal.SIGINT, _leave)
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        from evoquay.core import cli

        try:
            cli.main()
        finally:
            signal.signal(signal.SIGINT, _leave)
            gc.freeze()
    except KeyboardInterrupt:
        _leave()


def _leave(*_: object) -> NoReturn:
    try:
        os.write(2, b"interrupted\n")
    finally:
        os._exit(_EXIT_INTERRUPTED)


if __name__ == "__main__":
    main()
