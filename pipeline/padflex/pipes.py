"""Writing to a process that may have died."""

import ctypes
import signal
import sys


def survive_broken_pipes() -> None:
    """Make a write to a dead process raise an OSError, as it does in a fresh Python.

    `gmsh.initialize` in a user's script resets SIGPIPE without Python's knowledge, and such a write would then end the
    script without a word. A script's own choice through `signal.signal` is kept.
    """
    if sys.platform != "win32" and signal.getsignal(signal.SIGPIPE) == signal.SIG_IGN:
        # `signal.signal` would work on the main thread alone.
        ctypes.pythonapi.PyOS_setsig(signal.SIGPIPE, ctypes.c_void_p(signal.SIG_IGN))
