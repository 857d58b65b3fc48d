"""Communities from edges and features together."""

import numpy as np
from scipy import sparse

from .._constraints.constraints import Constraints
from .._graph.adjacency import Adjacency
from .._graph.labels import compact, group_count
from .._options import Options
from .._results.partition import Evidence
from .._whole_graph import WholeGraph
from .table import Features


def partition_with_features(
    adjacency: Adjacency, features: Features, constraints: Constraints, options: Options
) -> tuple[np.ndarray, Evidence]:
    """The groups of the edges. A node without edges joins the group with the nearest mean."""
    labels, evidence = WholeGraph(adjacency, options).partition(constraints)
    alone = adjacency.degrees() == 0
    if constraints.k or constraints.tags.size or alone.all() or not alone.any():
        reason = f"{evidence.reason}; the features counted for 0%"
        return labels, evidence._replace(reason=reason, feature_share=0.0)
    points = sparse.hstack([features.counts, np.nan_to_num(features.numbers)], "csr")
    labels[~alone] = linked = compact(labels[~alone])
    members = sparse.csr_array((1 / np.bincount(linked)[linked], (linked, np.arange(len(linked)))))
    means = (members @ points[~alone]).toarray().reshape(group_count(linked), -1)
    labels[alone] = (points[alone] @ means.T - (means**2).sum(axis=1) / 2).argmax(axis=1)
    reason = f"{evidence.reason}; the features placed the nodes without edges"
    return labels, Evidence(evidence.method, reason, feature_share=float(alone.mean()))
