"""Sparsest cuts with proofs, by Frank-Wolfe methods that sample the constraints.

The names below are the whole public interface. Modules with a leading underscore may change.
"""

from fastfw._cut.certificate import Certificate
from fastfw._cut.result import CutResult
from fastfw._cut.solve import sparsest_cut
from fastfw._cut.verify import Verification, VerificationError, verify
from fastfw._graph import Graph
from fastfw._interrupts import Interrupted
from fastfw._io import read_graph
from fastfw._methods.h1sfw import H1SFW
from fastfw._methods.hspiderfw import HSpiderFW
from fastfw._runtime import build_info
from fastfw._status import Progress, Status

__version__ = "0.1.0"

__all__ = [
    "H1SFW",
    "Certificate",
    "CutResult",
    "Graph",
    "HSpiderFW",
    "Interrupted",
    "Progress",
    "Status",
    "Verification",
    "VerificationError",
    "build_info",
    "read_graph",
    "sparsest_cut",
    "verify",
]
