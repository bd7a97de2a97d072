"""Where a claim is to hold: its independent symbols, their ranges, and what `given` leaves."""

import math
from collections.abc import Collection, Mapping
from functools import cached_property

import sympy as sp

from satvis_derive.checking.domain import CLOSED_ORBITS, Domain, Range, range_between
from satvis_derive.checking.restriction import Bound, Restriction
from satvis_derive.checking.solving import Solver, range_bounds
from satvis_derive.claims.claims_file import Claim, blaming
from satvis_derive.claims.functions import Mean, carried_out
from satvis_derive.claims.quantities import IN_COORDINATES, QUANTITIES, alpha, r1, r2
from satvis_derive.claims.scope import STAND_INS, ZONALS, has_anomalies
from satvis_derive.language.syntax import Node
from satvis_derive.mechanics.anomalies import (
    ANOMALIES,
    MOVING,
    E,
    eccentric_anomaly_at,
    free_anomaly,
    in_anomaly,
)
from satvis_derive.mechanics.symbols import (
    SHORTHANDS,
    Re,
    S,
    a,
    argp,
    e,
    eta,
    f,
    in_elements,
    mu,
    r,
    u,
)
from satvis_runtime.basics.errors import SatvisError

_COORDINATES = IN_COORDINATES[alpha].free_symbols


def derived(claim: Claim, tree: Node) -> sp.Expr:
    """With its quantities, means and derivatives worked out, and its shorthands kept."""
    value = claim.scope.expression(tree)
    used = {one: name for name, one in STAND_INS.items() if value.has(one)}
    return carried_out(
        value.xreplace({one: QUANTITIES[name].derive(claim.model) for one, name in used.items()})
    )


class Setting:
    def __init__(self, claim: Claim, spare: Collection[sp.Symbol] = ()) -> None:
        """`spare` symbols are not in the claim, but may be written out too."""
        self.claim = claim
        self.left, self.right, *self._given = (derived(claim, tree) for tree in claim.trees)
        used = {x for one in (self.left, self.right, *self._given) for x in one.free_symbols}
        self._written = used
        self._anomaly = free_anomaly({*used, *spare}) if has_anomalies(claim.model) else None
        self._in_coordinates = bool(used & _COORDINATES)
        self._loose: set[sp.Symbol] = set()
        self._loose = {one for one in (r, *SHORTHANDS) if self._is_loose(one)}
        self.domain = self._domain()

    def written_out(self, expression: sp.Expr) -> sp.Expr:
        """In symbols that are independent of each other."""
        kept = {symbol: sp.Dummy() for symbol in self._loose}
        value = expression.xreplace(kept)
        value = in_elements(in_anomaly(value, self._anomaly) if self._anomaly else value)
        value = value.xreplace(IN_COORDINATES if self._in_coordinates else {})
        return value.xreplace({stand_in: symbol for symbol, stand_in in kept.items()})

    def sides(self, branch: Restriction) -> tuple[sp.Expr, sp.Expr]:
        """The right side, which is what is claimed, and then the left."""
        right, left = (
            self.written_out(x).xreplace(branch.solution) for x in (self.right, self.left)
        )
        return right, left

    @cached_property
    def fixed(self) -> set[sp.Symbol]:
        """The symbols in the equations of `given`."""
        signs = (one.sign for one in self.claim.given for _ in range(2))
        sides = (side for side, sign in zip(self._given, signs, strict=True) if sign == "=")
        return {symbol for side in sides for symbol in self.written_out(side).free_symbols}

    @cached_property
    def branches(self) -> list[Restriction]:
        """The claim has to hold on each."""
        sides = map(self._solvable, self._given[::2], self._given[1::2])
        relations = [
            (left, one, right) for (left, right), one in zip(sides, self.claim.given, strict=True)
        ]
        inequalities = (
            Bound(left - right if ">" in one.sign else right - left, "=" not in one.sign)
            for left, one, right in relations
            if one.sign != "="
        )
        bounds = (*self._natural_bounds(), *inequalities)
        branches = [Restriction({}, bounds, (), self._shown(), self._chart())]
        constants = {mu, Re, S, *ZONALS, *self.claim.model.values}
        solver = Solver(self.domain, constants, self.claim.up_to, self.left)
        with blaming("given"):
            for left, one, right in relations:
                if one.sign == "=":
                    branches = [
                        new for old in branches for new in solver.branches(old, left, right)
                    ]
        if not (branches := [one for one in branches if one.usual((), self.domain, 1)]):
            raise SatvisError(
                "no orbit was found that meets `given` and the ranges of the symbols, so there is "
                "nothing to check. Look for a contradiction, or widen a range. Angles are in "
                "radians, an anomaly runs from -pi to pi unless `symbols` says otherwise, and "
                "it needs e < 1."
            )
        return branches

    def _solvable(self, left: sp.Expr, right: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """A relation written out. One that fixes an anomaly fixes the free one, where it can."""
        if right in (u, *ANOMALIES) and not left.has(*MOVING):
            return self._solvable(right, left)[::-1]
        if self._anomaly and left in ANOMALIES and (right / sp.pi).is_Integer:
            left = self._anomaly  # all three are equal at an apsis
        elif self._anomaly == E and left in (f, u) and not right.has(*MOVING):
            left, right = E, eccentric_anomaly_at(right if left == f else right - argp)
        return self.written_out(left), self.written_out(right)

    def _is_loose(self, symbol: sp.Symbol) -> bool:
        """A declared r, n, p or η can take any value if the claim lacks what would tie it."""
        if symbol not in self.claim.scope.ranges:
            return False
        others = {x for one in self._written - {symbol} for x in self.written_out(one).free_symbols}
        return not ({a} if symbol == r else self.written_out(symbol).free_symbols) <= others

    def _is_tied(self, symbol: sp.Symbol) -> bool:
        return bool(self.written_out(symbol) != symbol)

    def _shown(self) -> dict[sp.Symbol, sp.Expr]:
        tied = (one for one in MOVING if one in self._written and self._is_tied(one))
        return {one: self.written_out(one) for one in tied}

    def _natural_bounds(self) -> list[Bound]:
        claim, used = self.claim, self._written
        bounds: list[Bound] = []
        for symbol in filter(self._is_tied, claim.scope.ranges):
            bounds += range_bounds(symbol, claim.scope.ranges)
        needs_ellipse = used & {eta, *MOVING} or any(
            claim.scope.expression(tree).has(Mean) for tree in claim.trees
        )
        if (needs_ellipse and self.domain[e].high > 1) or (
            e in self.fixed and self.domain[e].high == 1
        ):
            bounds.append(Bound(1 - e, is_strict=True))
        if alpha in used and not self._in_coordinates:
            bounds.append(Bound((r1 * r2) ** 2 - alpha**2))
        bounds += [Bound(radius - S) for radius in self._outside()]
        return [Bound(self.written_out(one.margin), one.is_strict) for one in bounds]

    def _outside(self) -> list[sp.Symbol]:
        """The satellites lie outside the sphere, except in a claim on R, which holds anywhere."""
        is_bounded = S in self._written and self.claim.quantity != "R"
        return [radius for radius in (r1, r2) if is_bounded and radius in self._written]

    def _chart(self) -> dict[sp.Symbol, sp.Expr]:
        return {one: sp.sqrt(S**2 + sp.Dummy(positive=True) ** 2) for one in self._outside()}

    def _domain(self) -> Domain:
        """A claim must hold for any value of the constants. The first tried is the model's own."""
        model, declared = self.claim.model, self.claim.scope.ranges
        radius_km = float(model.radius_km)
        domain = {
            **CLOSED_ORBITS,
            a: Range(
                0, math.inf, (1.1 * radius_km, 7 * radius_km), float(f"{1.2 * radius_km:.2g}")
            ),
            **{zonal: Range(-math.inf, math.inf, (-0.002, 0.002)) for zonal in ZONALS},
            **dict.fromkeys(ANOMALIES, _turns([declared[x] for x in ANOMALIES if x in declared])),
            **_pair_ranges(declared, radius_km),
        }
        for symbol, exact in model.values.items():
            value = float(exact) or 0.001
            low = 0 if symbol.is_positive else -math.inf
            domain[symbol] = Range(low, math.inf, (value / 2, value * 2), value)
        domain |= declared
        for left, one, right in zip(
            self._given[::2], self.claim.given, self._given[1::2], strict=True
        ):
            lower, upper = (right, left) if ">" in one.sign else (left, right)
            if one.sign != "=":
                domain |= _narrowed(domain, lower, upper)
        return domain


def _narrowed(domain: Domain, lower: sp.Expr, upper: sp.Expr) -> Domain:
    """A bound on one symbol becomes its range, which a proof can use."""
    symbol, end = (lower, upper) if lower in domain else (upper, lower)
    if symbol not in domain or not (end.is_number and end.is_real):
        return {}
    low, high = domain[symbol].low, domain[symbol].high
    low, high = (low, min(high, float(end))) if symbol is lower else (max(low, float(end)), high)
    return {symbol: range_between(low, high)} if low < high else {}


def _turns(declared: list[Range]) -> Range:
    """The anomalies pass each multiple of π together, so a range for one bounds them all."""
    if not declared:
        return Range(-math.pi, math.pi, (-3.1, 3.1), first=0.7)
    ends = [end / math.pi for end in (declared[0].low, declared[0].high)]
    low, high = (
        whole(round(end, 9)) * math.pi if math.isfinite(end) else end
        for whole, end in zip((math.floor, math.ceil), ends, strict=True)
    )
    return range_between(low, high)


def _pair_ranges(declared: Mapping[sp.Symbol, Range], radius_km: float) -> Domain:
    """In the units of whichever of them the claim declares."""
    radii = [declared[one].usual[0] for one in (r1, r2) if one in declared]
    size = declared[S].usual[1] if S in declared else min(radii, default=radius_km)
    return {
        S: Range(0, math.inf, (0.5 * size, size)),
        **dict.fromkeys((r1, r2), Range(0, math.inf, (1.1 * size, 3 * size))),
        **dict.fromkeys(_COORDINATES, Range(-math.inf, math.inf, (-3 * size, 3 * size))),
        alpha: Range(-math.inf, math.inf, (-1.2 * size**2, 1.2 * size**2)),
    }
