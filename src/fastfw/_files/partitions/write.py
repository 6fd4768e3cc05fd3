"""Writing a partition as METIS, KaHIP and Scotch do."""

import re
from collections.abc import Hashable, Sequence
from pathlib import Path

from fastfw._base.arrays import Bools
from fastfw._files.atomic import FilePath, atomic_writer

# gpmetis writes graph.part.2, KaHIP tmppartition2, and Walshaw's archive has .ptn files.
_NAMES = {"metis": r".*\.part(\.2)?|.*\.ptn|tmppartition2", "scotch": r".*\.map"}


def format_by_name(path: FilePath) -> str | None:
    """The format whose files have such names, if there is one."""
    name = Path(path).name.lower()
    return next((format for format, names in _NAMES.items() if re.fullmatch(names, name)), None)


def write_metis(path: FilePath, side: Bools) -> None:
    """KaHIP's is the same."""
    _write(path, "".join(["1\n" if part else "0\n" for part in side.tolist()]))


def write_scotch(path: FilePath, labels: Sequence[Hashable], side: Bools) -> None:
    """Scotch's nodes are numbers. If the labels are not, the nodes are counted from 0."""
    names = list(map(str, labels))
    numbers = (
        names if all(name.isascii() and name.isdigit() for name in names) else range(len(side))
    )
    lines = (f"{number}\t{part:d}\n" for number, part in zip(numbers, side.tolist(), strict=True))
    _write(path, f"{len(side)}\n{''.join(lines)}")


def _write(path: FilePath, text: str) -> None:
    with atomic_writer(path) as file:
        file.write(text.encode())
