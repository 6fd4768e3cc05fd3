"""Options as a message names them: keywords in Python, and flags on the command line."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_NAMING_FLAGS = ContextVar("naming_flags", default=False)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Messages made in this block are for the command line."""
    token = _NAMING_FLAGS.set(True)
    try:
        yield
    finally:
        _NAMING_FLAGS.reset(token)


def option(in_python: str, on_command_line: str) -> str:
    return on_command_line if _NAMING_FLAGS.get() else in_python


def keyword(name: str, value: str | bool | tuple[str | int, ...] | None = None) -> str:
    """An option that has the same name in both."""
    flag = name.replace("_", "-")
    if value is None:
        return option(f"{name}=", f"--{flag}")
    if isinstance(value, bool):
        return option(f"{name}={value}", f"--{'' if value else 'no-'}{flag}")
    word = value if isinstance(value, str) else ",".join(map(str, value))
    return option(f"{name}={value!r}", f"--{flag} {shlex.quote(word)}")


def unweighted() -> str:
    return f"{option('read_graph(..., weighted=False)', '--unweighted')} ignores the weights"
