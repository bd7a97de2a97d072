"""Reads a formula as it is printed, in LaTeX or Unicode, into the tree that arithmetic gives.

Products are implied, and functions need no brackets. Where two readers could disagree about a
formula, it is refused with both readings.
"""

import re
from dataclasses import replace

from satvis_derive.language import trees
from satvis_derive.language.printed_cursor import ACCENTS, CLOSERS, Cursor, Vocabulary
from satvis_derive.language.printed_tokens import Token, tokens_of
from satvis_derive.language.syntax import FormulaError, Node, check_length
from satvis_derive.language.trees import as_arithmetic, call, product, reciprocal

_ENCLOSING = {"⟨": "mean", "|": "abs"}


def read_printed(text: str, vocabulary: Vocabulary, is_latex: bool) -> Node:
    check_length(text)
    words = [*vocabulary.names, *vocabulary.functions]
    return _Reader(text, tokens_of(text, words, is_latex), vocabulary, is_latex).whole()


class _Reader(Cursor):
    _had_terms = False  # whether the sum read last was more than one term

    def whole(self) -> Node:
        tree = self._sum()
        if self._tokens:
            self._refuse("Remove it, or add its partner." if self._at(*CLOSERS.values()) else "")
        return tree

    # Sums and products

    def _sum(self) -> Node:
        terms = [self._product()]
        while self._at("+", "-", "±"):
            terms.append(self._product())
        self._had_terms = len(terms) > 1
        return trees.total(terms)

    def _product(self) -> Node:
        if self._at("±"):
            start, _, term = self._next, self._take(), self._factor()
            self._ambiguous(start, term, trees.negative(term))
        is_negative = self._take("+", "-") == "-"
        start, factors = self._next, [self._signed()]
        while True:
            if self._take("*"):
                factors.append(self._signed())
            elif self._take("/"):
                factors.append(reciprocal(self._divisor(start, factors)))
            elif self._at_factor():
                factors.append(self._implied(factors[-1]))
            else:
                return trees.negative(product(factors)) if is_negative else product(factors)

    def _divisor(self, start: Token, factors: list[Node]) -> Node:
        divisor = self._signed()
        is_coefficient = divisor.kind == factors[-1].kind == "number" and self._next.spaced
        if self._at_factor() and not is_coefficient:
            after = self._factor()
            self._ambiguous(
                start,
                product([*factors, reciprocal(product([divisor, after]))]),
                product([*factors, reciprocal(divisor), after]),
            )
        return divisor

    def _implied(self, before: Node) -> Node:
        """A number after a factor may be an exponent that fell to the line when it was copied."""
        previous, start, factor = self._last, self._next, self._factor()
        if start.kind == "number" and before.kind == "number":
            joined = trees.number(before.text + start.text)
            self._ambiguous(previous, joined, product([before, factor]))
        if start.kind == "number" and not (start.spaced and self._is_latex):
            self._ambiguous(previous, Node("power", (before, factor)), product([before, factor]))
        if before.kind == "number" and start.text == r"\frac" and _is_number(factor):
            self._ambiguous(previous, trees.total([before, factor]), product([before, factor]))
        return factor

    def _signed(self) -> Node:
        is_negative = self._take("+", "-") == "-"
        factor = self._factor()
        return trees.negative(factor) if is_negative else factor

    def _factor(self) -> Node:
        return self._nested(lambda: self._raised(self._atom()))

    def _raised(self, base: Node) -> Node:
        if self._skip("°") or self._skip("^", "°") or self._skip("^", "{", "°", "}"):
            return product([base, trees.name("pi"), reciprocal(trees.number(180))])
        if self._take("**"):
            return Node("power", (base, self._signed()))
        return Node("power", (base, self._exponent(base))) if self._take("^") else base

    def _exponent(self, base: Node) -> Node:
        start, is_negative = self._last, bool(self._take("-"))
        digits = self._next.text
        if self._next.kind == "number" and self._is_latex and digits[1:].isdecimal():
            self._take()  # TeX raises the first digit alone
            first, rest = (trees.number(one) for one in (digits[0], digits[1:]))
            whole = Node("power", (base, trees.number(digits)))
            self._ambiguous(start, whole, product([Node("power", (base, first)), rest]))
        exponent = self._bracketed() if self._at("{") else self._nested(self._atom)
        return trees.negative(exponent) if is_negative else exponent

    # Atoms

    def _atom(self) -> Node:
        token = self._next
        if token.kind == "number":
            return self._number()
        if self._at("{"):
            return self._unseen_group()
        if self._at(*CLOSERS):
            return self._bracketed()
        if self._take(r"\frac"):
            return self._fraction()
        if self._take(r"\sqrt"):
            degree = self._bracketed() if self._at("[") else None
            inside = self._argument()
            root = Node("power", (inside, product([reciprocal(degree)]))) if degree else None
            return root or call("sqrt", inside)
        if self._take("√"):
            return self._root_without_a_bar(token)
        if self._take(r"\int"):
            return self._integral()
        if self._at_differential():
            self._take()
            subject = self._factor()
            self._expect("/", "Write a derivative as a fraction.")
            return self._derivative(subject, token)
        if self._at(*ACCENTS):
            return self._accented()
        if self._at_function():
            return self._function()
        if token.kind != "word":
            self._refuse("A number, a name or a bracket belongs there.")
        return self._name(self._take(), token)

    def _number(self) -> Node:
        token, _ = self._next, self._take()
        scientific = re.compile(r"([0-9.]+)[eE]([-+][0-9]+)").match(self._text, token.span[0])
        if scientific and (not self._is_latex or "." in token.text or token.text == "1"):
            times = product([trees.number(token.text), trees.name(self._next.text)])
            self._last = replace(token, span=scientific.span())
            tens = Node("power", (trees.number(10), trees.number(int(scientific[2]))))
            self._ambiguous(
                token,
                product([trees.number(token.text), tens]),
                trees.total([times, trees.number(int(scientific[2]))]),
            )
        return trees.number(token.text)

    def _bracketed(self) -> Node:
        opener = self._take()
        self._open.append(opener)
        inside = self._sum()
        if opener == "{" and self._take(r"\over"):
            inside = product([inside, reciprocal(self._sum())])
        self._open.pop()
        self._expect(CLOSERS[opener], f"Close the '{opener}' with '{CLOSERS[opener]}'.")
        return call(_ENCLOSING[opener], inside) if opener in _ENCLOSING else inside

    def _unseen_group(self) -> Node:
        """TeX's braces do not print, so they cannot hold a sum together."""
        before, start, inside = self._last, self._next, self._bracketed()
        is_alone = before.text in ("", "+", *CLOSERS) and self._at("", "+", "-", *CLOSERS.values())
        if inside.kind == "sum" and self._had_terms and not is_alone:
            terms = as_arithmetic(inside)
            self._ambiguous(start, f"({terms})", f"{terms}, with no brackets")
        return inside

    def _argument(self) -> Node:
        """What TeX takes as a command's argument: a group, or else one character."""
        token = self._next
        if token.kind == "number" and token.text.isdecimal() and len(token.text) > 1:
            self._tokens[-1] = replace(token, text=token.text[1:])
            return trees.number(token.text[0])
        return self._bracketed() if self._at("{") else self._nested(self._atom)

    def _fraction(self) -> Node:
        start = self._last
        if self._at_differential(1 if self._at("{") else 0):
            is_braced, _ = self._take("{"), self._take()
            subject = self._nested(self._product) if is_braced and not self._at("}") else None
            if is_braced:
                self._expect("}", "")
            self._expect("{", "")
            derivative = self._derivative(subject or trees.number(0), start)
            self._expect("}", "Only first derivatives are read. Nest diff(x, y) for more.")
            return derivative if subject else self._applied(derivative.parts[1], start)
        above = trees.factors_of(self._argument())
        return product([*above, Node("reciprocal", (self._argument(),))])

    def _root_without_a_bar(self, start: Token) -> Node:
        if self._at("(", "[", r"\{"):
            return call("sqrt", self._bracketed())
        inside = self._factor()
        if self._at("+", "-", "/") or self._at_factor():
            joiner, after = self._take("+", "-", "/") or "*", as_arithmetic(self._factor())
            inner = as_arithmetic(inside)
            self._ambiguous(start, f"sqrt({inner}{joiner}{after})", f"sqrt({inner}){joiner}{after}")
        return call("sqrt", inside)

    # Derivatives and means

    def _derivative(self, subject: Node, start: Token) -> Node:
        if not self._at_differential():
            self._refuse("The variable of the derivative belongs there, after its d.")
        self._take()
        if subject.kind == "name" and "t" not in self._vocabulary.names and self._take("t"):
            return self._known(f"{subject.text}_dot", start)
        return call("diff", subject, self._nested(self._atom))

    def _applied(self, variable: Node, start: Token) -> Node:
        subject = self._factor()
        if self._at_factor():
            after = self._factor()
            self._ambiguous(
                start,
                call("diff", product([subject, after]), variable),
                product([call("diff", subject, variable), after]),
            )
        return call("diff", subject, variable)

    def _integral(self) -> Node:
        """Over one turn of an anomaly, which is 2π times a mean."""
        start, turn = self._last, product([trees.number(2), trees.name("pi")])
        limits = [self._argument() if self._take(sign) else None for sign in "_^"]
        if limits != [trees.number(0), turn]:
            raise FormulaError("only an integral from 0 to 2π is read. Use mean(x).", start.span)
        self._open.append(r"\int")
        integrand = self._nested(self._product)
        self._open.pop()
        self._expect("d", "Put the integrand in brackets, and end with dM, dE or df.")
        if not self._at("M", "E", "f"):
            self._refuse("An integral is over M, E or f.")
        variable = self._nested(self._atom)
        if variable.text != "M":
            integrand = product([integrand, call("diff", variable, self._known("M", start))])
        return product([*turn.parts, call("mean", integrand)])

    # Functions

    def _function(self) -> Node:
        start, function = self._next, self._take()
        exponent = self._exponent(trees.name(function)) if self._take("^") else None
        if self._at("(", "[", r"\{") and function in self._vocabulary.arities:
            arguments = self._arguments(self._vocabulary.arities[function][0])
        elif function in self._vocabulary.arities:
            self._refuse(f"Write {function}(…, …), with brackets.")
        elif self._at(*CLOSERS):
            arguments = [self._nested(self._atom)]
        else:
            arguments = [self._bare_argument(function, start)]
        value = call(function, *arguments)
        if exponent == trees.number(-1) and f"a{function}" in self._vocabulary.functions:
            self._ambiguous(start, call(f"a{function}", *arguments), product([reciprocal(value)]))
        return Node("power", (value, exponent)) if exponent else value

    def _arguments(self, count: int) -> list[Node]:
        self._open.append(self._take())
        arguments = [self._sum()]
        while len(arguments) < count:
            self._expect(",", f"The function takes {count} arguments.")
            arguments.append(self._sum())
        self._expect(CLOSERS[self._open.pop()], f"The function takes {count} arguments.")
        return arguments

    def _bare_argument(self, function: str, start: Token) -> Node:
        """A number, then one name, fraction or bracket: sin 2f, cos ½i, sin 2(f + ω)."""
        first, factors = self._next, [self._nested(self._atom)]
        if _is_number(factors[0]) and self._at_factor() and not self._at_function():
            is_glued = first.kind == "number" and not (self._is_latex or first.spaced)
            factors.append(self._nested(self._atom))
            if is_glued:
                raised = Node("power", (call(function, factors[1]), factors[0]))
                self._ambiguous(start, call(function, product(factors)), raised)
        if self._at("°") or self._text.startswith((r"^\circ", r"^{\circ"), self._next.span[0]):
            factors[-1] = self._raised(factors[-1])
        argument = product(factors)
        value = call(function, argument)
        if self._at("^", "**"):
            raised = self._raised(factors[-1])
            inside = product([*factors[:-1], raised])
            self._ambiguous(start, call(function, inside), Node("power", (value, raised.parts[1])))
        is_angle = any(node.text in self._vocabulary.angles for node in argument.walk())
        is_share = self._ahead(1).kind == "number" or not (is_angle or self._at_function(1))
        if self._at("/") and is_share:
            self._take()
            after = reciprocal(self._factor())
        elif self._at_factor() and not self._argument_is_complete(is_angle):
            after = self._factor()
        else:
            return argument
        self._ambiguous(start, call(function, product([*factors, after])), product([value, after]))

    def _argument_is_complete(self, is_angle: bool) -> bool:
        if self._at_function() or self._at(r"\sqrt", "√"):
            return True
        is_set_apart = self._next.spaced or not (self._next.kind == "word" or self._at(*ACCENTS))
        return is_angle and is_set_apart

    # Names

    def _accented(self) -> Node:
        """On a letter an accent makes a new name. A bar over more than a letter is a mean."""
        start, accent = self._next, self._take()[1:]
        is_braced = self._at("{")
        inside = [token.text for token in self._tokens[-2:-6:-1]]
        if accent == "bar" and is_braced and inside[1:2] != ["}"] and inside[1::2] != ["_", "}"]:
            return call("mean", self._bracketed())
        self._take("{")
        if self._next.kind != "word":
            self._refuse("An accent belongs on a letter.")
        letter = self._take()
        if is_braced:
            letter += self._subscript()
            self._expect("}", "An accent belongs on one letter.")
        return self._name(letter, start, f"_{accent}")


def _is_number(tree: Node) -> bool:
    return all(node.kind in ("number", "product", "reciprocal") for node in tree.walk())
