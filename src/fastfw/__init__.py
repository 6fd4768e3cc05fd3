"""Graph cuts, k-means and other convex problems with proofs, by Frank-Wolfe methods.

The names below are the whole public interface. Modules with a leading underscore may change.
"""

from fastfw import _openmp  # noqa: F401  (first, since it loads the core)

# isort: split
from fastfw import constraints, domains, objectives, sets
from fastfw._base.graph import Graph
from fastfw._base.interrupts import Interrupted
from fastfw._base.threads import build_info
from fastfw._cuts.balanced.api import balanced_cut
from fastfw._cuts.balanced.result import BalancedCutResult
from fastfw._cuts.certificate import Certificate
from fastfw._cuts.sparsest.api import sparsest_cut
from fastfw._cuts.sparsest.result import CutResult
from fastfw._files.graphs import read_graph
from fastfw._kmeans.api import kmeans
from fastfw._kmeans.result import KMeansResult
from fastfw._methods.baselines import HCGM, SHCGM
from fastfw._methods.h1sfw import H1SFW
from fastfw._methods.hspiderfw import HSpiderFW
from fastfw._programs.api import solve
from fastfw._programs.problem import Problem
from fastfw._programs.sdpa import read_sdpa
from fastfw._run.plot import plot
from fastfw._run.result import Result, load
from fastfw._run.status import Progress, Status
from fastfw._verify.api import verify
from fastfw._verify.claims import Verification, VerificationError

__version__ = "0.2.0"

__all__ = [
    "H1SFW",
    "HCGM",
    "SHCGM",
    "BalancedCutResult",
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
    "balanced_cut",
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
