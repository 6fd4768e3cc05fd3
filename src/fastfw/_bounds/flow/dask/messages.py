"""What passes between the client and the workers. None of it grows with the flows."""

import io
import pickle
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fastfw import _core
from fastfw._base.arrays import Floats, are_equal

Terms = tuple[Floats, Floats]  # the common ones, and a column for each block of an elastic flow


class Rise(NamedTuple):
    """A change of the edges' loads, in single precision and without its zeros."""

    is_changed: NDArray[np.uint8]  # a bit for each edge
    amounts: NDArray[np.float32]

    @classmethod
    def of(cls, rise: Floats) -> Self:
        return cls(*_core.pack_rise(rise))

    def add_to(self, loads: Floats) -> None:
        _core.add_rise(self.is_changed, self.amounts, loads)


@dataclass
class News:
    """What the client has decided since its last request.

    Attributes:
        step: The share of its latest proposal that a worker keeps.
        loads: Of all flows, or else
        rise: how they have changed.
    """

    step: float = 0.0
    loads: Floats | None = None
    rise: Rise | None = None
    terms: Terms | None = None


class Proposal(NamedTuple):
    """The steps that one worker has taken, as if no other had."""

    output: Any  # of the blocks' own method
    rise: Rise
    gain: float  # in what an elastic flow proves, at the drop price
    terms: Terms


class Report(NamedTuple):
    """A worker's flows after a call that may have changed all of them."""

    output: Any
    loads: Floats  # of those flows alone
    terms: Terms


def packed(message: object) -> bytes:
    """As a pickle. An array of equal numbers, such as a graph's unit weights, travels as one."""
    _Packer(written := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(message)
    return written.getvalue()


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        is_floats = type(value) is np.ndarray and value.dtype == float and value.size > 1
        if is_floats and are_equal(value):
            return np.full, (value.shape, float(value.flat[0]))
        return NotImplemented
