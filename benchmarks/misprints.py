"""How often `satvis verify` catches and mends a single misprint, and how long it takes.

    python benchmarks/misprints.py [--each 15] [--seed 1] [--paper]

Misprints are seeded in the examples' true formulas. The seeding, and the check that a mend gives
the original back, use Python's own parser and floats, and nothing of the search's.
"""

import argparse
import ast
import cmath
import random
import re
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from satvis_derive.claims.claims_file import Claim, read_claims
from satvis_derive.claims.judging import judge_claim
from satvis_derive.language.trees import as_arithmetic
from satvis_derive.paper.statements import corrections, printed
from satvis_derive.verification import verify
from satvis_runtime.basics.errors import SatvisError

HERE = Path(__file__).parent
EXAMPLES = [HERE.parent / "examples" / name for name in ("classics.toml", "brouwer.toml")]
LOOKALIKES = (
    ("a", "p", "r", "Re"),
    ("e", "eta"),
    ("f", "E", "M"),
    ("i", "omega", "Omega"),
    ("J2", "J3", "J4"),
    ("n", "mu"),
    ("r1", "r2", "S"),
)
_FUNCTIONS = {name: getattr(cmath, name) for name in ("sqrt", "sin", "cos", "tan")}


def _replaced(pattern: str, choices: Callable[[str], list[str]]) -> Callable[[str], Iterator[str]]:
    def misprints(text: str) -> Iterator[str]:
        for found in re.finditer(pattern, text):
            for new in choices(found.group()):
                yield text[: found.start()] + new + text[found.end() :]

    return misprints


def _nearby(digits: str) -> list[str]:
    number = int(digits)
    return [str(one) for one in (number + 1, number - 1, 2 * number, digits[::-1]) if int(one)]


def _exponents(text: str) -> list[str]:
    value = text[2:].strip("()")
    above, slash, below = value.partition("/")
    others = [f"{int(above) + step * int(below or 1)}{slash}{below}" for step in (1, -1)]
    return ["", f"**(-({value}))", *(f"**({one})" for one in others if one != "0")]


def _brackets(text: str) -> Iterator[str]:
    """A closing bracket one operand early or late, or a pair lost."""
    ends = [found.end() for found in re.finditer(r"\w+\b(?!\()|\)", text)]
    opened = []
    for place, character in enumerate(text):
        if character == "(":
            opened.append(place)
        elif character == ")":
            start, blanked = opened.pop(), f"{text[:place]} {text[place + 1 :]}"
            early = [end for end in ends if start < end < place][-1:]
            for end in [*early, *[end for end in ends if end > place + 1][:1]]:
                yield f"{blanked[:end]}){blanked[end:]}"
            if not text[start - 1 : start].isalnum():
                yield f"{blanked[:start]} {blanked[start + 1 :]}"


def _dropped(text: str) -> Iterator[str]:
    for k in range(len(list(ast.walk(ast.parse(text))))):
        tree = ast.parse(text)
        node = list(ast.walk(tree))[k]
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
            node.right = ast.Name("DROPPED")
            yield re.sub(r" [*/] DROPPED", "", ast.unparse(tree))


KINDS = {
    "sign": _replaced(r"^-|(?<= )[-+]", lambda sign: ["+" if sign == "-" else "-"]),
    "coefficient": _replaced(r"(?<![\w.])(?<!\*\*)(?<!\*\*\()\d+(?![\d.])", _nearby),
    "exponent": _replaced(r"\*\*(?:\d+|\(-?\d+(?:/\d+)?\))", _exponents),
    "sine for cosine": _replaced(r"sin|cos", lambda name: ["cos" if name == "sin" else "sin"]),
    "symbol": _replaced(
        r"[A-Za-z]\w*", lambda name: [x for group in LOOKALIKES if name in group for x in group]
    ),
    "bracket": _brackets,
    "dropped factor": _dropped,
}


def value(node: ast.AST, seed: int) -> complex:
    """Each name has a value of its own, so nothing is known of how the names are tied."""
    match node:
        case ast.Constant(value=int(number) | float(number)):
            return number
        case ast.Name(id=name):
            return random.Random(f"{name} {seed}").uniform(0.2, 0.9)
        case ast.UnaryOp(op=sign, operand=operand):
            return value(operand, seed) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            return _FUNCTIONS.get(name, lambda x: 1 / cmath.tan(x))(value(argument, seed))
        case ast.BinOp(left=left, op=sign, right=right):
            method = {ast.Mult: "mul", ast.Div: "truediv"}.get(type(sign), type(sign).__name__)
            return complex(
                getattr(complex(value(left, seed)), f"__{method.lower()}__")(value(right, seed))
            )
    raise ValueError(ast.dump(node))


def is_same(one: str, other: str) -> bool:
    first, second = (ast.parse(text.strip(), mode="eval").body for text in (one, other))
    return all(cmath.isclose(value(first, seed), value(second, seed)) for seed in (1, 2))


def seeded(claims: list[Claim], kind: str, dice: random.Random) -> Iterator[tuple[Claim, str]]:
    """Each with the true formula. What alters nothing, or cannot be read, is no misprint."""
    seen = set()
    while True:
        claim = dice.choice(claims)
        true = as_arithmetic(claim.right)
        text = dice.choice([true, *KINDS[kind](true)]).strip()
        try:
            if text not in seen and not is_same(text, true):
                seen.add(text)
                yield replace(claim, right=claim.scope.read_formula(text), texts=(text,)), true
        except (SatvisError, SyntaxError, ArithmeticError, ValueError):
            continue


def measure(each: int, seed: int) -> None:
    claims = [claim for path in EXAMPLES for claim in read_claims(path)]
    rows: dict[str, list[tuple[bool, bool, bool, float]]] = {}
    for kind in KINDS:
        misprints, results = seeded(claims, kind, random.Random(f"{kind} {seed}")), []
        while len(results) < each:
            claim, true = next(misprints)
            start = time.process_time()
            try:
                finding = judge_claim(claim).finding
                caught, mend, outcome = (
                    finding.verdict == "fails",
                    finding.suggestion,
                    finding.verdict,
                )
            except SatvisError as error:
                caught, mend, outcome = False, None, f"refused: {error}"
            restored = bool(mend and is_same(mend, true))
            results.append((caught, bool(mend), restored, time.process_time() - start))
            if not restored:
                print(f"{kind}, {claim.id}: {claim.texts[0]}\n    {mend or outcome}", flush=True)
        rows[kind] = results
        print(f"{kind}: done", flush=True)
    rows["all"] = [result for results in rows.values() for result in results]
    print("\n| Misprint | Seeded | Caught | Mended | To the original | Median | Longest |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for kind, results in rows.items():
        *counts, seconds = zip(*results, strict=True)
        cells = " | ".join(str(sum(column)) for column in counts)
        times = f"{statistics.median(seconds):.1f} s | {max(seconds):.1f} s"
        print(f"| {kind} | {len(results)} | {cells} | {times} |")


def paper() -> None:
    """A slip counts as found if the suggestion is the correction that the paper's report gives."""
    failing = [finding.id for finding in verify() if finding.verdict == "fails"]
    text, mended = (HERE / "paper_slips.toml").read_text(encoding="utf-8"), {}
    for id in (one for one in failing if f'id = "{one}"' in text):
        pairs = zip(printed()[id], corrections()[id].statements, strict=True)
        old, new = next(
            [as_arithmetic(x.parts[2]) for x in two] for two in pairs if two[0] != two[1]
        )
        text, mended[id] = text.replace(f'id = "{id}"', f'id = "{id}"\nright = "{old}"'), new
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "slips.toml").write_text(text, encoding="utf-8")
        findings = {finding.id: finding for finding in verify(path)}
    found = [id for id, one in findings.items() if is_same(one.suggestion or "0", mended[id])]
    for id in failing:
        one = findings.get(id)
        words = (one.correction or f"{one.verdict}, no mend") if one else "not an identity"
        print(f"{id:15} {'found' if id in found else 'missed':7} {words}")
    print(f"{len(found)} of {len(failing)} found.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--each", type=int, default=15, help="misprints of each kind")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--paper", action="store_true", help="the paper's own slips instead")
    options = parser.parse_args()
    paper() if options.paper else measure(options.each, options.seed)
