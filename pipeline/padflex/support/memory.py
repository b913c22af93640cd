"""Giving freed memory back to the system."""

import ctypes
import gc
import sys


def release_memory() -> None:
    """glibc keeps what was freed, in pieces that the next large solve cannot use. Other systems need no telling."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
