"""A flow as multipliers on triangle inequalities: it is a dual solution of the SDP."""

import numpy as np

from fastfw._base.arrays import Floats
from fastfw._base.memory import check_bytes
from fastfw._bounds.flow.certificate import Indices, TreeFlows

_BYTES_PER_ROW = 48  # twice a row, for the pieces and the whole, and some to spare


def row_count(nodes: int, edges: int, sources: int) -> int:
    """The most rows that a flow can have."""
    return (nodes - sources) * nodes + sources * edges


def triangle_rows(flows: TreeFlows) -> tuple[Indices, Floats]:
    """With them, L + sum y A is scale * sum m_u m_v D_uv plus the unused part of each edge."""
    tails, heads, shares = flows.tree[:3]
    d = len(shares)
    check_bytes(
        _BYTES_PER_ROW * row_count(d, len(tails), len(flows)), f"the triangles of {d:,} nodes"
    )
    triples, multipliers, nodes = [], [], np.arange(d, dtype=np.int32)
    for zone, (source, flow) in enumerate(zip(flows.sources, flows, strict=True)):
        # Flow along an edge from j to i says D_is <= D_ij + D_js. At s itself that is no news.
        used = np.flatnonzero((flow != 0) & (tails != source) & (heads != source))
        to, off = np.where(flow[used] > 0, (heads[used], tails[used]), (tails[used], heads[used]))
        triples.append(np.column_stack([to, off, np.full_like(to, source)]))
        multipliers.append(2 * np.abs(flow[used]))
        # Each other node u of the zone reaches every v by way of s: D_uv <= D_us + D_sv.
        members = nodes[(flows.cells == zone) & (nodes != source)]
        u, v = np.repeat(members, d), np.tile(nodes, len(members))
        distinct = (v != u) & (v != source)
        u, v = u[distinct], v[distinct]
        triples.append(np.column_stack([u, np.full_like(u, source), v]))
        multipliers.append(2 * flows.scale * shares[u] * shares[v])
    return np.concatenate(triples), np.concatenate(multipliers)
