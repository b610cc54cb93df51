"""The `evoquay` command, and `python -m evoquay`. It imports nothing heavy until Ctrl-C has its answer."""

import os
import signal
from typing import NoReturn

_EXIT_INTERRUPTED = 130


def main() -> None:
    """Run the command. Before and after it there is nothing to save, so Ctrl-C leaves at once."""
    try:
        # An exception would not do: a library that is being imported may swallow it, or turn it into another.
        signal.signal(signal.SIGINT, _leave)
        from evoquay.core import cli

        try:
            cli.main()
        finally:
            signal.signal(signal.SIGINT, _leave)
    except KeyboardInterrupt:
        _leave()


def _leave(*_: object) -> NoReturn:
    try:
        os.write(2, b"interrupted\n")
    finally:
        os._exit(_EXIT_INTERRUPTED)


if __name__ == "__main__":
    main()
