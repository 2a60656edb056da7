"""What pegging leaves, as a network with its sets: the input of a model, and the output of `reduce`."""

from dataclasses import replace

import numpy as np

from regretpath.network.core import Network
from regretpath.network.fixings import Fixings
from regretpath.network.indexing import Indices, mask_of, where
from regretpath.preprocessing.reduction import Reduction


def marked_network(reduction: Reduction) -> Network:
    """The user's network, with all that is not left listed as removed."""
    network, sub = reduction.problem.network, reduction.sub
    left = mask_of(sub.arc_ids, network.arc_count)

    def still_left(rows: Indices | None) -> Indices | None:
        return None if rows is None else rows[left[rows[:, 1]] & np.isin(rows[:, 0], sub.node_ids)]

    fixings = Fixings(
        where(~mask_of(sub.node_ids, network.node_count)),
        where(~left),
        sub.arc_ids[sub.fixed_zero],
        sub.arc_ids[sub.fixed_one],
        sub.arc_ids[sub.rival_closed],
        still_left(reduction.flow_arcs),
        still_left(reduction.rival_arcs),
        None if network.fixings.by_hand else reduction.problem.criterion.tag,
        network.fixings.exact and reduction.exact,
    )
    destination = None if sub.is_tree else network.nodes[reduction.problem.target]
    return replace(
        network,
        fixings=fixings,
        origin=network.nodes[reduction.problem.source],
        destination=destination,
        notes=(),
        gamma=reduction.problem.gamma,
    )
