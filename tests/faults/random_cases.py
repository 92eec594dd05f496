"""Seeded random problems for `modes`, and how a result compares with a much finer grid."""

import math
import random

CONFIG = "[run]\n[domain]\ngeometry = shell\n"
HATS = {"k_hat": 1, "a_hat": 0, "b_hat": 0, "c_hat": 0, "d_hat": 0, "e_hat": 0}


def draw_kst(draw, family):
    gamma = -math.exp(draw.uniform(0, 3.4))
    z_hat = draw.choice([draw.uniform(-0.6, -0.35), draw.uniform(-0.3, 0.3)])
    keys = {"family": family, "gamma": gamma, "z_hat": z_hat}
    if family == "einstein-christoffel":
        return keys
    zeta = keys["zeta"] = -math.exp(draw.uniform(-2.5, 0.4))
    if draw.random() < 0.3:
        keys.update({key: value + draw.uniform(-0.1, 0.1) for key, value in HATS.items()})
    if family == "general":
        # Near the values for physical speeds, so that the speeds stay real.
        pole = 5 + 7 * zeta + 10 * gamma + 6 * gamma * zeta
        keys["eta"] = -8 / pole * draw.uniform(0.85, 1)
        keys["chi"] = -(4 + 4 * zeta + 10 * gamma + 6 * gamma * zeta) / pole * draw.uniform(1, 1.1)
        keys["sigma"] = draw.uniform(0.45, 0.65)
    return keys


def draw_case(seed):
    """Returns the settings, and the mass."""
    draw = random.Random(seed)
    mass = 10 ** draw.uniform(-12, 13)
    family = draw.choice(["einstein-christoffel", "physical", "general", "harmonic"])
    background = draw.choice(["painleve-gullstrand", "kerr-schild"])
    if family == "harmonic":
        name = "generalized-harmonic"
        keys = {
            "gamma0": draw.uniform(0, 2) / mass,
            "gamma1": draw.choice([-1, -1, 0]),
            "gamma2": draw.uniform(0, 2) / mass,
        }
    else:
        name, keys = "kst", draw_kst(draw, family)
    inner, outer = draw.uniform(1.5, 1.95), math.exp(draw.uniform(math.log(5), math.log(30)))
    settings = {
        "run.plugins": f"{name}, {background}, spectral, frozen-incoming",
        "domain.range": f"{inner * mass}, {outer * mass}",
        f"{background}.mass": mass,
        "modes.j": draw.choice([0, 0, 1, 1, 2, 3]),
        **{f"{name}.{key}": value for key, value in keys.items()},
    }
    return settings, mass


def value(mode):
    return complex(float(mode["growth_rate"]), float(mode["frequency"]))


def contradicts(summary, fine):
    """Whether a much finer grid shows the verdict to be false."""
    rate, error = fine["growth_rate"], fine["growth_rate_error"]
    return {
        "stable": rate > error,
        "unstable": rate < -error,
        "marginal": abs(rate) > error + summary["growth_rate_error"],
        "unresolved": False,
    }[summary["stability"]]
