"""The principal part of the KST system on flat space, from the paper, apart from Kestrel."""

import functools

import numpy as np

PAIRS = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
PAIR_NAMES = ["xyz"[i] + "xyz"[j] for i, j in PAIRS]
NAMES = [f"{field}{pair}" for field in ("g_", "P_", "M_x", "M_y", "M_z") for pair in PAIR_NAMES]
KINEMATICAL = ["z_hat", "k_hat", "a_hat", "b_hat", "c_hat", "d_hat", "e_hat"]
DELTA = np.eye(3)


def sym(tensor):
    return (tensor + tensor.swapaxes(-1, -2)) / 2


def unpack(vector):
    """g, K and D as full tensors."""
    full = np.zeros((5, 3, 3))
    for place, (i, j) in enumerate(PAIRS):
        full[:, i, j] = full[:, j, i] = vector[place::6]
    return full[0], full[1], full[2:]


def pack(g, k, d):
    return np.array([tensor[pair] for tensor in (g, k, *d) for pair in PAIRS])


def matrix_of(function):
    return np.array([pack(*function(*unpack(unit))) for unit in np.eye(30)]).T


def with_traces(first, second):
    """g_ij first_k + g_k(i second_j)."""
    return np.einsum("k,ij->kij", first, DELTA) + sym(np.einsum("ki,j->kij", DELTA, second))


def principal(p, n):
    """n_k A^k for the fields g, K, D."""

    def apply(g, k, d):
        inner, outer = np.einsum("kaa->k", d), np.einsum("aak->k", d)
        momentum = k @ n - np.trace(k) * n
        dk = np.einsum("a,aij->ij", n, d) - (1 + p["zeta"]) * sym(d @ n)
        dk += sym(np.outer(n, (p["zeta"] - 1) * outer + (1 + 2 * p["sigma"]) * inner))
        dk += p["gamma"] * DELTA * (n @ (inner - outer))
        dd = np.einsum("k,ij->kij", n, k)
        dd -= with_traces(p["chi"] * momentum, p["eta"] * momentum) / 2
        return 0 * g, dk, dd

    return matrix_of(apply)


def transformation(p):
    """From g, K, D to g, P, M."""

    def apply(g, k, d):
        inner, outer = np.einsum("kaa->k", d), np.einsum("aak->k", d)
        m = p["k_hat"] * d + p["e_hat"] * sym(np.einsum("ijk->kij", d))
        m += with_traces(
            p["a_hat"] * inner + p["b_hat"] * outer, p["c_hat"] * inner + p["d_hat"] * outer
        )
        return g, k + p["z_hat"] * np.trace(k) * DELTA, m

    return matrix_of(apply)


def squared_speeds(p):
    gamma, zeta, eta, chi, sigma = (p[key] for key in ("gamma", "zeta", "eta", "chi", "sigma"))
    return (
        2 * sigma,
        (eta - 4 * eta * sigma - 2 * chi - 12 * sigma * chi - 3 * eta * zeta) / 8,
        (2 + 4 * gamma - eta - 2 * gamma * eta + 2 * chi + 4 * gamma * chi - eta * zeta) / 2,
    )


def with_speeds(gamma, zeta, squares):
    """The dynamical parameters that have these squared speeds."""
    p = {"gamma": gamma, "zeta": zeta, "sigma": squares[0] / 2}
    at = [np.array(squared_speeds({**p, "eta": e, "chi": c})[1:]) for e, c in np.eye(3)[:, 1:]]
    p["eta"], p["chi"] = np.linalg.solve(np.array(at[1:]).T - at[0][:, None], squares[1:] - at[0])
    return p


def annulled(basis, images):
    """The combinations of the matrices in `basis` whose images vanish."""
    vectors, values, _ = np.linalg.svd(images.reshape(len(basis), -1), full_matrices=False)
    return np.tensordot(vectors[:, values < 1e-11 * values[0]].T, basis, 1)


@functools.cache
def invariant_forms():
    """A basis of the quadratic forms in K and D that no rotation or reflection changes."""
    rows, columns = np.triu_indices(24)
    basis = np.zeros((len(rows), 24, 24))
    basis[range(len(rows)), rows, columns] = basis[range(len(rows)), columns, rows] = 1
    for r in np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3, 3)))[0]:
        for q in (r, -r):
            turn = matrix_of(
                lambda g, k, d: (g, q @ k @ q.T, np.einsum("ka,aij->kij", q, q @ d @ q.T))
            )[6:, 6:]
            change = turn.T @ basis @ turn - basis
            if abs(change).max() > 1e-11:
                basis = annulled(basis, change)
    return basis


def has_symmetrizer(p):
    """Whether any positive definite S makes every S A^k symmetric.

    If one does, so does its average over rotations. The metric is only advected, and is left out.
    """
    basis = invariant_forms()
    products = np.stack([basis @ principal(p, n)[6:, 6:] for n in DELTA], axis=1)
    solutions = annulled(basis, products - products.swapaxes(2, 3))
    assert 1 <= len(solutions) <= 2
    trials = list(solutions[:1])
    if len(solutions) == 2:
        # The signature of S1 + t S2 changes only where it is singular.
        first, second = solutions[0] + 0.37 * solutions[1], solutions[1] - 0.61 * solutions[0]
        roots = np.sort(-np.linalg.eigvals(np.linalg.solve(second, first)).real)
        trials = [second] + [first + t * second for t in (roots[1:] + roots[:-1]) / 2]
    spectra = [np.linalg.eigvalsh(trial) for trial in trials]
    return any(s[0] * s[-1] > 1e-9 * max(s[0] ** 2, s[-1] ** 2) for s in spectra)
