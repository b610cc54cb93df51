"""Ctrl-C ends a command within a second, even while numba is compiling and Python cannot answer.

A command that has a plan saves it first, unless Ctrl-C comes again.
"""

import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from types import FrameType

from evoquay.core.cli.console import EXIT_INTERRUPTED, errors

_GRACE_SECONDS = 0.6
_handled = threading.Event()


@dataclass
class _CtrlC:
    was_pressed: bool = False
    is_put_off: bool = False


_ctrl_c = _CtrlC()


def exit_on_ctrl_c() -> None:
    """Raise `KeyboardInterrupt` as usual, and leave anyway if that has not ended the command in time.

    Leaving at once is safe: the store commits run by run, and files are replaced in one step.
    """
    listening, ringing = socket.socketpair()
    ringing.setblocking(False)
    signal.set_wakeup_fd(ringing.detach())
    sys.unraisablehook = _report_unless_interrupt
    threading.Thread(target=_watch, args=(listening,), daemon=True).start()
    signal.signal(signal.SIGINT, _interrupt)


def let_command_finish() -> None:
    """The command has something to save, so Ctrl-C waits for it, however long."""
    _handled.set()


def put_off_ctrl_c() -> None:
    """From here on the command only saves, so it takes a second Ctrl-C to end it."""
    _ctrl_c.is_put_off = True


def was_ctrl_c_pressed() -> bool:
    """Even if it was put off, or Python dropped it."""
    return _ctrl_c.was_pressed


def _interrupt(_number: int, _frame: FrameType | None) -> None:
    is_first, _ctrl_c.was_pressed = not _ctrl_c.was_pressed, True
    if not (is_first and _ctrl_c.is_put_off):
        raise KeyboardInterrupt


def _report_unless_interrupt(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops an exception in a destructor or a callback. `_watch` hears of it all the same."""
    if not issubclass(unraisable.exc_type, KeyboardInterrupt):
        sys.__unraisablehook__(unraisable)


def _watch(listening: socket.socket) -> None:
    _wait_for_ctrl_c_and_its_grace(listening)
    if _handled.is_set():
        _tell("saving the plan; Ctrl-C again gives it up")
        _wait_for_ctrl_c_and_its_grace(listening)
    _tell("interrupted")
    os._exit(EXIT_INTERRUPTED)


def _wait_for_ctrl_c_and_its_grace(listening: socket.socket) -> None:
    while listening.recv(1) != bytes([signal.SIGINT]):
        pass
    time.sleep(_GRACE_SECONDS)


def _tell(words: str) -> None:
    """Past the console, whose lock the main thread may hold, and with the cursor that a progress bar hides."""
    with suppress(OSError):
        os.write(2, (f"\x1b[?25h\n{words}\n" if errors.is_terminal else f"{words}\n").encode())
