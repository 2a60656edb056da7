"""Arcs between the same two nodes, drawn side by side like lanes, so that none hides another."""

import numpy as np
from matplotlib.axes import Axes

from regretpath.network.core import Network
from regretpath.network.indexing import Floats

_WIDEST_LANE = 4.0  # points
_LANE_SHARE = 0.22  # of the median arc's length, on a crowded picture


def lane_shifts(ax: Axes, network: Network, places: Floats) -> Floats:
    """For each arc, how far to move it to its own right, in the axes' coordinates. The limits must be set."""
    ax.apply_aspect()
    tail, head = network.tail.astype(np.int64), network.head.astype(np.int64)
    codes = tail * network.node_count + head
    order = np.argsort(codes, kind="stable")
    rank = np.empty(network.arc_count)  # among the arcs with the same tail and head
    rank[order] = np.arange(network.arc_count) - np.searchsorted(codes[order], codes[order])
    lane = rank + np.where(np.isin(head * network.node_count + tail, codes), 0.5, 0.0)

    points_per_unit = np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0)[0] * 72 / ax.figure.dpi
    ways = (places[head] - places[tail]) * points_per_unit
    lengths = np.hypot(*ways.T)
    if not lengths.any():
        return np.zeros_like(ways)
    width = min(_WIDEST_LANE, _LANE_SHARE * float(np.median(lengths[lengths > 0])))
    rights = ways[:, ::-1] * (1, -1) / np.where(lengths > 0, lengths, 1)[:, None]
    return rights * (lane * width)[:, None] / points_per_unit
