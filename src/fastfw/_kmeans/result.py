"""What `kmeans` returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fastfw._base.arrays import Floats
from fastfw._base.storable import storable
from fastfw._kmeans.certificate import ClustersCertificate
from fastfw._run.result import Result


@storable("clusters")
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class KMeansResult(Result):
    """A clustering, and a proof of how good it is.

    The objective and its bounds are the SDP's: twice the inertia.

    Attributes:
        labels: The cluster of each point, numbered from 0 in the order of their first points.
        centers: The weighted mean of each cluster.
        inertia: The weighted sum of the squared distances from the points to their centers.
        inertia_bound: No clustering into k has a lower inertia.
        sample_weight: The points' weights, if any were given.
        certificate: What proves the bound. The paper's methods give none.
    """

    labels: NDArray[np.intp]
    centers: Floats
    inertia: float
    inertia_bound: float
    sample_weight: Floats | None = None
    certificate: ClustersCertificate | None = None

    def __repr__(self) -> str:
        return (
            f"KMeansResult(status='{self.status}', {len(self.centers)} clusters of "
            f"{len(self.labels)} points, inertia={self.inertia:.6g}, "
            f"inertia_bound={self.inertia_bound:.6g}, gap={self.gap:.2g}, "
            f"iterations={self.iterations}, seconds={self.seconds:.3g})"
        )
