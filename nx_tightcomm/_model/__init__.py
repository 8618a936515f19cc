r"""The one model that the three defaults share.

Each node i has a label z(i): a block r with probability π(r), or the background. The
objective is the log evidence of blocks over a random graph with the same degrees d:

    log Σ_z Π_i π(z(i)) · Π_{edges ij} ω(z(i), z(j)) f(w(ij) | z(i), z(j))
            · Π_{pairs ij} exp(-d(i) d(j) (ω(z(i), z(j)) - 1) / 2m)

    ω(r, t) = [r = t] λ(r) / s(r) + u(r) u(t),    u(r) = (1 - λ(r)) / √Σ_t (1 - λ(t)) s(t)

An edge of block r, which has the share s(r) of the members' volume, is loyal to it with
probability λ(r), and otherwise meets any other stray edge. f is the law of a weight
inside a block, or between two, over its law on all edges. For the background ω = f = 1,
and its π depends on the node's degree, triangles and neighbours.
"""
