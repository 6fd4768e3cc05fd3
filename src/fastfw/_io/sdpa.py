"""SDPA's sparse format: maximize <F_0, Y> subject to <F_n, Y> = c_n, for a block-diagonal Y."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fastfw._arrays import Floats
from fastfw._checks import LARGEST
from fastfw._io.fields import Row, counted, fault, is_count, parse_count, shown

_PUNCTUATION = str.maketrans(",(){}=\u2212", "      -")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
_FORTRAN = str.maketrans("dD", "ee")
_MAX_ORDER = 46_340  # its square is a 32-bit column number


class Sdpa(NamedTuple):
    """The file's content. Row n of `matrices` holds all of F_n, in row-major order."""

    blocks: tuple[int, ...]  # a negative size is a diagonal block
    values: Floats
    matrices: Any

    @property
    def order(self) -> int:
        return sum(map(abs, self.blocks))


def parse_sdpa(text: str) -> Sdpa:
    rows = _rows(text)
    count = _count(rows, "the number of constraints")
    sizes = _leading(rows, _count(rows, "the number of blocks"), "block size")
    blocks = tuple(_block_size(line, field) for line, field in sizes)
    if (order := sum(map(abs, blocks))) > _MAX_ORDER:
        raise fault(sizes[0][0], f"the blocks have {order:,} rows; the most is {_MAX_ORDER:,}")
    values = np.array([_number(*cell) for cell in _leading(rows, count, "right-hand side")])
    starts = [0, *np.cumsum(np.abs(blocks)).tolist()]
    entries: dict[tuple[int, int, int], float] = {}
    for line, fields in rows:
        matrix, block, i, k = _place(line, fields, count, blocks)
        key = matrix, starts[block] + min(i, k), starts[block] + max(i, k)
        # Some writers list both triangles. Others mean repeats to add up, so none is guessed at.
        if entries.setdefault(key, value := _number(line, fields[4])) != value:
            raise fault(
                line, "this entry, or its mirror image, was given before with another value"
            )
    if not entries:
        raise ValueError("the file has no entries; it may be truncated")
    matrix, i, k = np.array(list(entries)).T
    if len(absent := np.setdiff1d(np.flatnonzero(values) + 1, matrix)):
        raise ValueError(f"constraint {absent[0]} has no entries; the file may be truncated")
    data, off = np.array(list(entries.values())), i != k
    places = np.r_[matrix, matrix[off]], np.r_[i * order + k, (k * order + i)[off]]
    return Sdpa(
        blocks, values, sparse.csr_array((np.r_[data, data[off]], places), (count + 1, order**2))
    )


def _rows(text: str) -> Iterator[Row]:
    for line, content in enumerate(text.split("\n"), 1):
        if content.strip().upper().startswith("*INTEGER"):
            raise fault(line, "the problem has integer variables, which fastfw does not solve")
        fields = content.partition("*")[0].translate(_PUNCTUATION).split()
        if fields and not content.lstrip().startswith(('"', "#", "%")):
            yield line, fields


def _leading(rows: Iterator[Row], count: int, noun: str) -> list[tuple[int, str]]:
    """So many numbers, on any number of lines. Words may follow the last, as a remark."""
    cells: list[tuple[int, str]] = []
    while len(cells) < count:
        if (row := next(rows, None)) is None:
            found = f"after {len(cells):,} of {counted(count, noun)}"
            raise ValueError(f"the file ends {found}; it may be truncated")
        cells += [(row[0], field) for field in row[1]]
    if len(cells) > count and _NUMBER.fullmatch(cells[count][1]):
        raise fault(cells[count][0], f"expected {counted(count, noun)}, and found more")
    return cells[:count]


def _count(rows: Iterator[Row], what: str) -> int:
    if (row := next(rows, None)) is None:
        raise ValueError(f"the file ends before {what}")
    line, (field, *rest) = row
    count = parse_count(field.removeprefix("+"), line, what)
    if count == 0 or (rest and _NUMBER.fullmatch(rest[0])):
        raise fault(line, f"expected {what}, at least 1, but found {shown(field, *rest)}")
    return count


def _block_size(line: int, field: str) -> int:
    if not is_count(digits := field[field[0] in "+-" :]) or int(digits) == 0:
        raise fault(line, f"a block size must be a whole number other than 0, not {shown(field)}")
    return int(field)


def _number(line: int, field: str) -> float:
    number = float(field.translate(_FORTRAN)) if _NUMBER.fullmatch(field) else math.nan
    if not abs(number) <= LARGEST:
        raise fault(line, f"expected a number of size at most {LARGEST:g}, not {shown(field)}")
    return number


def _place(
    line: int, fields: list[str], count: int, blocks: tuple[int, ...]
) -> tuple[int, int, int, int]:
    """An entry's matrix, and its block, row and column counted from 0."""
    if len(fields) != 5:
        raise fault(line, f"expected matrix, block, row, column and value, not {shown(*fields)}")
    matrix, block, i, k = (parse_count(field, line, "an index") for field in fields[:4])
    if matrix > count:
        raise fault(line, f"matrix {matrix} is outside 0 to {count}")
    if not 1 <= block <= len(blocks):
        raise fault(line, f"block {block} is outside 1 to {len(blocks)}")
    size = blocks[block - 1]
    if min(i, k) < 1 or max(i, k) > abs(size):
        raise fault(line, f"entry ({i}, {k}) is outside block {block}, of size {abs(size)}")
    if size < 0 and i != k:
        raise fault(line, f"entry ({i}, {k}) is off the diagonal of the diagonal block {block}")
    return matrix, block - 1, i - 1, k - 1
