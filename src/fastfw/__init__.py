"""Sparsest cuts, k-means and other convex problems with proofs, by Frank-Wolfe methods.

The names below are the whole public interface. Modules with a leading underscore may change.
"""

from fastfw import constraints, domains, objectives, sets
from fastfw._cut.certificate import Certificate
from fastfw._cut.result import CutResult
from fastfw._cut.solve import sparsest_cut
from fastfw._cut.verify import Verification, VerificationError, verify
from fastfw._graph import Graph
from fastfw._interrupts import Interrupted
from fastfw._io import read_graph
from fastfw._kmeans.result import KMeansResult
from fastfw._kmeans.solve import kmeans
from fastfw._methods.baselines import HCGM, SHCGM
from fastfw._methods.h1sfw import H1SFW
from fastfw._methods.hspiderfw import HSpiderFW
from fastfw._plot import plot
from fastfw._result import Result, load
from fastfw._runtime import build_info
from fastfw._solve.problem import Problem
from fastfw._solve.sdpa import read_sdpa
from fastfw._solve.solve import solve
from fastfw._status import Progress, Status

__version__ = "0.1.0"

__all__ = [
    "H1SFW",
    "HCGM",
    "SHCGM",
    "Certificate",
    "CutResult",
    "Graph",
    "HSpiderFW",
    "Interrupted",
    "KMeansResult",
    "Problem",
    "Progress",
    "Result",
    "Status",
    "Verification",
    "VerificationError",
    "build_info",
    "constraints",
    "domains",
    "kmeans",
    "load",
    "objectives",
    "plot",
    "read_graph",
    "read_sdpa",
    "sets",
    "solve",
    "sparsest_cut",
    "verify",
]
