"""Known laws, written as a user would write them."""

import jax.numpy as jnp


def wald_process(path, dim):
    B, r = path.bridge(path.brownian(dim)), path.time
    return (B**2).sum(axis=1) / (r * (1 - r))


def sup_wald(path, dim=1, trim=0.15):
    return path.sup(wald_process(path, dim), over=(trim, 1 - trim))


def ave_wald(path, dim=1, trim=0.15):
    return path.integral(wald_process(path, dim), over=(trim, 1 - trim)) / (1 - 2 * trim)


def nyblom(path, dim=1):
    return path.integral(path.bridge(path.brownian(dim)) ** 2).sum()


def johansen_trace(path, dim=2):
    W = path.brownian(dim)
    G = path.detrend(path.stack(W[:, :-1], path.time), "c")
    A = path.ito(G, W)
    return jnp.trace(A.T @ jnp.linalg.solve(path.integral(G, G), A))


def engle_granger(path, dim=1):
    W = path.brownian(1 + dim)
    U, slopes = (f(W[:, 0], 1, W[:, 1:]) for f in (path.residual, path.regress))
    return path.ito(U, U) / jnp.sqrt(path.integral(U**2) * (1 + (slopes[1:] ** 2).sum()))


def df_coef(path, trend):
    X = path.detrend(path.J, trend)
    return path.ito(X, path.J) / path.integral(X**2)


def ers(path):
    return 49 * path.integral(path.J**2) + 7 * path.J[-1] ** 2


def fixed_b(path, b=0.1):
    B = path.bridge(path.W_y)
    return path.W_y[-1] / jnp.sqrt(2 / b * path.integral(B * (B - path.lag(B, b))))


def fixed_b_squared(path, b=0.1):
    return fixed_b(path, b) ** 2
