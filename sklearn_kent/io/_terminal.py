"""What all commands share: how a count is read, and how an error ends a run."""

import argparse
import io
import os
import sys
from collections.abc import Callable

FAILED = 1
_INTERRUPTED = 130  # as shells report Ctrl-C


def positive_integer(text: str) -> int:
    """Read the value of an option that is a count."""
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def exit_status(work: Callable[[], None], tell: Callable[[str], None]) -> int:
    """Do the work, and `tell` of an error in one line, with no traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may be in any script
    try:
        work()
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`; Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except (OSError, ValueError, ImportError, MemoryError) as error:
        tell(f"error: {str(error) or 'there is not enough memory. Split the file.'}")
        return FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0
