"""Every statistical threshold of `detect`. docs/methods.md has the rules that use them.

Tolerances and caps on iterations stay with their loops: they decide how exact a step is, and not
which answer is chosen.
"""

# Plain shares, for rules that do not turn on their exact value.
MINOR = 0.1
MOSTLY = 0.5
NEARLY_ALL = 0.75

# A node is a hub from this many times the median degree. Poisson degrees hardly ever get there.
HUB_DEGREE = 3.0
# How far a graph may exceed what its degrees explain, in radius or in triangles, before it is taken
# to have hubs, a core or closure. Groups of unequal density alone do about this much.
EXCESS = 1.25
# The spectral route counts up to here. More groups are usually small, and suit the multilevel one.
FEW_GROUPS = 16
# Triadic closure also makes cycles of four, for which there is no correction. On random graphs
# with closure they push eigenvalues up to 0.02 past zero.
CLOSURE_MARGIN = 0.03
# Coarse groups that lump fine ones at random have a modularity near 0 on the edges between fine
# groups. Where they mean something, they have 0.2 to 0.6.
LUMPS = 0.15
# A partition at a peak of modularity overfits by about this share, so a better one may lose it.
OVERFIT = 0.05
# In a continuum all edges lie in triangles, but for this share at its rim.
RIM = 0.03
# An edge across a cut through an even cloud has about 0.6 of the triangles of an edge inside. One
# that leaves a cluster has 0.1 to 0.3.
SEAMLESS = 1 / 3
# In a continuum, successive eigenvalues of the Laplacian differ by a factor of 4 at most, which a
# line reaches. The rest allows for sampling.
SPECTRAL_GAP = 4.5
# Independent cycles, as many as a clique of six has. By chance, no part with that many hangs on
# one edge.
SUBSTANTIAL = 10
# Nodes. Up to here every attempt takes milliseconds, and tests of the weights have little power.
SMALL = 256
# Edges. Beyond this, attempts that seldom win are left out, since each costs a tenth of a second.
LARGE = 400_000
