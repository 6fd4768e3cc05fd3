"""A command's outputs: one that fails is named, and does not cost the others."""

import errno
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress

from fastfw._files.atomic import UnwritableFileError

STANDARD_OUTPUT = "-"  # which no output file may be called


class OutputsError(Exception):
    """Some outputs have failed."""

    def __init__(self, errors: Mapping[str, Exception]) -> None:
        self.failures = [_described(name, error) for name, error in errors.items()]
        self.is_broken_pipe = all(isinstance(error, BrokenPipeError) for error in errors.values())
        super().__init__("; ".join(self.failures))


def attempt_all(outputs: Mapping[str, Callable[[], object]]) -> None:
    """Each is given by its file's name. Ctrl-C ends only the one that it meets."""
    errors: dict[str, Exception] = {}
    interruption = None
    for name, write in outputs.items():
        try:
            if name == STANDARD_OUTPUT:
                _print_with(write)
            else:
                write()
        except KeyboardInterrupt as error:
            interruption = error
        except Exception as error:  # matplotlib, for one, may raise anything
            errors[name] = error
    if errors:
        raise OutputsError(errors)
    if interruption:
        raise interruption


def _print_with(write: Callable[[], object]) -> None:
    if sys.stdout is None:
        raise OSError(errno.EBADF, "it is closed")
    try:
        write()
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):  # Python would complain again when it flushes at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _described(name: str, error: Exception) -> str:
    if isinstance(error, UnwritableFileError):
        return str(error)
    cause = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
    return f"cannot write ({cause}): {'standard output' if name == STANDARD_OUTPUT else repr(name)}"
