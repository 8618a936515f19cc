"""The papers word for word: dense, slow, and sharing no code with the package."""

from itertools import combinations, product

import numpy as np
from scipy.stats import norm
from sklearn.cluster import KMeans


def tcd_co_membership(A, k, n_subsamples, fraction, degree_corrected, rng):
    if degree_corrected:
        scale = (A.sum(axis=1) + A.sum(axis=1).mean()) ** -0.5
        A = scale[:, None] * A * scale
    C = np.zeros_like(A)
    for _ in range(n_subsamples):
        rows = rng.choice(len(A), round(fraction * len(A)), replace=False)
        points = np.linalg.svd(A[rows], full_matrices=False)[2][:k].T
        if degree_corrected:
            points = points / np.linalg.norm(points, axis=1, keepdims=True)
        z = KMeans(k, n_init=3, random_state=0).fit_predict(points)
        C += z[:, None] == z
    return C / n_subsamples


def tcd_tight_nodes(C, alpha):
    left, components = list(range(len(C))), []
    while left:
        start = max(left, key=lambda i: np.sum(C[i, left] == 1))
        component = []
        for j in sorted(left, key=lambda j: -C[start, j]):
            if all(C[i, j] > 1 - alpha + 1e-9 for i in component):
                component.append(j)
        components.append(component)
        left = [i for i in left if i not in component]
    return set().union(*(own for own in components if len(own) > 1))


class Ccme:
    def __init__(self, A, W):
        self.W, n = W, len(W)
        d_out, d_in, s_out, s_in = A.sum(1), A.sum(0), W.sum(1), W.sum(0)
        self.chance, self.mean, self.f = np.zeros((3, n, n))
        for u in range(n):
            for v in range(n):
                self.chance[u, v] = min(1, d_out[u] * d_in[v] / A.sum())
                self.mean[u, v] = s_out[u] * s_in[v] / W.sum()
                if self.chance[u, v]:
                    self.f[u, v] = self.mean[u, v] / self.chance[u, v]
        self.kappa = np.sum(A * (W - self.f) ** 2) / np.sum(A * self.f**2)
        self.variance = self.mean * self.f * (1 - self.chance + self.kappa)

    def moments(self, u, B):
        return sum(self.mean[u, v] for v in B), sum(self.variance[u, v] for v in B)

    def set_moments(self, B, directed):
        pairs = list(combinations(B, 2))
        mean = sum(self.mean[u, v] + self.mean[v, u] for u, v in pairs)
        if directed:
            return mean, sum(self.variance[u, v] + self.variance[v, u] for u, v in pairs)
        return mean, 4 * sum(self.variance[u, v] for u, v in pairs)

    def p_value(self, u, B):
        mean, variance = self.moments(u, B)
        observed = sum(self.W[u, v] for v in B)
        return norm.sf((observed - mean) / np.sqrt(variance)) if variance > 1e-12 else 1

    def update(self, B, alpha=0.05):
        p = [self.p_value(u, B) for u in range(len(self.W))]
        passing = [q for j, q in enumerate(sorted(p), 1) if len(p) * q / j <= alpha]
        return {u for u, q in enumerate(p) if passing and q <= passing[-1]}


def ccme_prune(sets, z, tolerance):
    kept = list(range(len(sets)))
    while pairs := [(i, j) for i in kept for j in kept if i != j]:
        i, j = max(pairs, key=lambda p: len(sets[p[0]] & sets[p[1]]) / len(sets[p[0]]))
        if len(sets[i] & sets[j]) / len(sets[i]) < tolerance:
            break
        kept.remove(i if z[i] < z[j] else j)
    return kept


def l0_best_value(z, penalty):
    sizes = range(1, len(z) + 1)
    return max(np.linalg.norm(s) - penalty * r for r in sizes for s in combinations(z, r))


def l0_threshold(z, penalty):
    order, u = np.argsort(-z, kind="stable"), np.zeros(len(z))
    for r in range(1, len(z) + 1):
        u[order[:r]] = z[order[:r]]
        bound = np.sqrt(penalty**2 + 2 * penalty * np.linalg.norm(u))
        if r == len(z) or z[order[r]] <= bound:
            break
    return u / np.linalg.norm(u)


def l0_community(A, eta):
    n, degree = len(A), A.sum(axis=1)
    M = A / np.sqrt(np.outer(degree, degree)) + 2 / np.sqrt(n) * np.eye(n)

    def membership(x):
        return np.sqrt(degree * (x != 0) / degree[x != 0].sum())

    v = np.full(n, n**-0.5)
    for pull in (0, 1):
        u = v
        for _ in range(100):
            earlier = u
            u = l0_threshold(M @ v + 2 * pull * membership(u), eta / 2)
            v = l0_threshold(M @ u + 2 * pull * membership(v), eta / 2)
            if min(np.linalg.norm(u - v), np.linalg.norm(u - earlier)) < 1e-4:
                break
    return set(np.flatnonzero(u + v))


def exact_beliefs(edges, prior, factors):
    """Each node's posterior over the labels, and the log of the sum over all labellings."""
    n = len(prior)
    labellings = np.array(list(product(range(prior.shape[1]), repeat=n)))
    weight = prior[np.arange(n), labellings].prod(axis=1)
    for (u, v), factor in zip(edges, factors, strict=True):
        weight *= factor[labellings[:, u], labellings[:, v]]
    marginals = [np.bincount(labellings[:, node], weight) for node in range(n)]
    return np.array(marginals) / weight.sum(), np.log(weight.sum())


def propagated_beliefs(edges, prior, factors, start, n_sweeps):
    """Belief propagation with a whole message for each direction of each edge."""
    factor = dict(zip(edges, factors, strict=True))
    factor |= {(v, u): f for (u, v), f in factor.items()}
    message, beliefs = {(u, v): start[u] for u, v in factor}, np.zeros_like(prior)
    for _, node in product(range(n_sweeps), range(len(prior))):
        heard = {u: message[u, v] @ factor[u, v] for u, v in factor if v == node}
        belief = prior[node] * np.prod(list(heard.values()), axis=0)
        beliefs[node] = belief / belief.sum()
        for other, lift in heard.items():
            message[node, other] = belief / lift / np.sum(belief / lift)
    return beliefs


def block_evidence(G, members):
    """Half the binomial deviances of a block's inner and outer pairs, less two lengths."""
    n, size, n_ends = len(G), len(members), 2 * G.size()
    volume = sum(degree for _, degree in G.degree(members))
    inner = 2 * G.subgraph(members).size()
    own = volume / size
    chance = (volume - own) / (n_ends - own)
    gain = 0
    for ends, expected, pairs in (
        (inner, volume * chance, size * (size - 1)),
        (volume - inner, volume * (1 - chance), size * (n - size)),
    ):
        gain += ends * np.log(ends / expected)
        gain += (pairs - ends) * np.log((pairs - ends) / (pairs - expected))
    return gain / 2 + size * np.log(size / n) - np.log(1 + size) / 2
