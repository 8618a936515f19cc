r"""The one model that the three defaults share.

It is an assortative, degree-corrected stochastic block model (Karrer and Newman 2011) with
one more class, the background. Each node i has a label z(i): a block r, with the prior
probability π(r), or the background. The objective is the log evidence of blocks over the
null model, a random graph with the same degrees d and m edges:

    log Σ_z Π_i π(z(i)) · Π_{edges ij} ω(z(i), z(j)) f(w(ij) | z(i), z(j))
            · Π_{pairs ij} exp(-d(i) d(j) (ω(z(i), z(j)) - 1) / 2m)

    ω(r, t) = [r = t] λ(r) / s(r) + u(r) u(t),    u(r) = (1 - λ(r)) / √Σ_t (1 - λ(t)) s(t)

s(r), the volume share
    The part of the members' edge ends that are in block r.
λ(r), the assortativity
    The probability that an edge end of r stays inside r by choice. Otherwise it is free,
    and meets any other free end.
u(r), the mixing
    What follows for the rate between blocks, so that Σ_t ω(r, t) s(t) = 1 and the degrees
    are kept.
f
    The law of a weight inside a block, or between two, over its law on all edges.

For the background ω = f = 1, and its prior depends on a node's degree, triangles and
neighbours. In the shapes of arrays, n counts the nodes, m the edges and k the blocks. An
entry is an edge as seen from one of its ends, so there are 2m.
"""
