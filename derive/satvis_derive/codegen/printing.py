"""Optimised expressions become Python text, in an order that depends on nothing else."""

import sympy as sp

# The spellings that NumPy 2 and `math` have in common.
_FUNCTIONS = {"sin", "cos", "tan", "atan", "atan2", "sinh", "cosh", "tanh", "asinh", "exp", "log"}
_ABSOLUTE = {"np": "np.abs", "math": "math.fabs"}


def python_text(value: sp.Expr, library: str) -> str:
    """`library` is the module that supplies functions: "np" or "math"."""
    if value.is_number:
        return _number(value)
    if value.is_Symbol:
        return str(value.name)
    if value.is_Add:
        return _sum(value, library)
    if value.is_Mul or (value.is_Pow and value.exp.is_negative):
        return _product(value, library)
    if value.is_Pow:
        return _power(value, library)
    arguments = ", ".join(python_text(part, library) for part in value.args)
    if isinstance(value, sp.Abs):
        return f"{_ABSOLUTE[library]}({arguments})"
    if value.func.__name__ not in _FUNCTIONS:
        raise ValueError(f"no back end has a spelling for {value.func.__name__}")
    return f"{library}.{value.func.__name__}({arguments})"


def _number(value: sp.Expr) -> str:
    """The nearest float, with all its digits."""
    exact = value if value.is_Rational else sp.Rational(value.evalf(40))
    return repr(int(exact.p) / int(exact.q))


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _sum(value: sp.Expr, library: str) -> str:
    first, *others = sorted(value.as_ordered_terms(), key=_is_negative)
    text = python_text(first, library)
    for term in others:
        sign, size = ("-", -term) if _is_negative(term) else ("+", term)
        text += f" {sign} {_operand(size, library)}"
    return text


def _product(value: sp.Expr, library: str) -> str:
    factors = sorted(sp.Mul.make_args(value), key=sp.default_sort_key)
    constant = sp.Mul(*(factor for factor in factors if factor.is_number))
    above = [] if abs(constant) == 1 else [_number(abs(constant))]
    below = []
    for factor in (factor for factor in factors if not factor.is_number):
        if factor.is_Pow and factor.exp.is_negative:
            below.append(1 / factor)
        else:
            above.append(_operand(factor, library))
    text = ("-" if constant < 0 else "") + (" * ".join(above) or "1.0")
    if len(below) == 1 and below[0].is_Symbol:
        return f"{text} / {below[0].name}"
    if len(below) == 1:
        return f"{text} / ({python_text(below[0], library)})"
    if below:
        return f"{text} / ({' * '.join(_operand(factor, library) for factor in below)})"
    return text


def _power(value: sp.Expr, library: str) -> str:
    if value.exp == sp.S.Half:
        return f"{library}.sqrt({python_text(value.base, library)})"
    if value.exp.is_Integer:
        return " * ".join([_operand(value.base, library)] * int(value.exp))
    return f"{library}.pow({python_text(value.base, library)}, {python_text(value.exp, library)})"


def _operand(value: sp.Expr, library: str) -> str:
    text = python_text(value, library)
    return f"({text})" if value.is_Add else text
