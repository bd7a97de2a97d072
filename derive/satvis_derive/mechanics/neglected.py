"""How large the orders are that the averaged theory leaves out. These are estimates, not bounds."""

import math
from collections.abc import Sequence

import sympy as sp

from satvis_derive.mechanics.normal_form import falls_off, series_cut
from satvis_derive.mechanics.potential import Term
from satvis_derive.mechanics.symbols import a, e, eta, mu, sin_lat


def strength(terms: Sequence[Term]) -> sp.Expr:
    """About the fastest that these terms turn an orbit, as a share of its mean motion.

    Each counts where it is largest against the point mass, and a steep one counts for more.
    """
    total = sp.S.Zero
    for term in terms:
        distance = a * (1 - e) if falls_off(term) else a * (1 + e)
        steepness = max(2, abs(term.power), sp.degree(term.latitude, sin_lat))
        size = sp.Abs(term.coefficient) * distance ** (term.power + 1) / mu
        total += sp.Rational(steepness**2, 3) * size
    return total


def neglected_drift(large: sp.Expr, coupled: sp.Expr, others: sp.Expr) -> sp.Expr:
    """The error in the rates, from the strengths of J2, of the terms whose products with it are
    known, and of the others: what is left of the fourth power of the whole."""
    small = coupled + others
    return small**2 + 2 * large * others + 3 * large**2 * small + large**4


def neglected_periodic(large: sp.Expr, small: sp.Expr, terms: Sequence[Term]) -> sp.Expr:
    """The error in the short-period motion, as a share of the orbit's size."""
    total = small**2 + 2 * large * small + large**3
    beta = e / (1 + eta)
    for term in terms:
        order, kept = series_cut(term)
        if order:
            tail = math.comb(kept + order, order - 1) * beta**kept / (1 - beta) ** order
            total += strength([term]) * tail
    return total
