"""How the names of a claim are typeset."""

import re

from satvis_derive.claims.scope import Scope
from satvis_derive.language.typesetting import Typesetter, spelled

_ELEMENTS = {"raan": "Omega", "argp": "omega", "mean_anomaly": "M"}
_OTHERS = {
    "range": r"\rho",
    "max_range": r"\rho_{\mathrm{max}}",
    "speed": "v",
    "disturbing_function": r"\mathcal{R}",
    "frozen_eccentricity": r"e_{\mathrm{frozen}}",
}


def typesetter(scope: Scope) -> Typesetter:
    own = {spelled(name) for name in scope.vocabulary.own}

    def spell(name: str) -> str:
        if name in scope.vocabulary.own:
            return spelled(name)
        usual = _usual(name)
        return rf"\mathrm{{{name.replace('_', '~')}}}" if usual in own else usual

    return Typesetter(spell)


def _usual(name: str) -> str:
    if found := re.fullmatch(r"(mean_)?(a|e|i|raan|argp|mean_anomaly)_rate", name):
        rate = spelled(f"{_ELEMENTS.get(found[2], found[2])}_dot")
        return rf"\langle{rate}\rangle" if found[1] else rate
    if found := re.fullmatch(r"mean_(a|r)_over_(a|r)_(\d+)", name):
        return rf"\langle({found[1]}/{found[2]})^{{{found[3]}}}\rangle"
    return _OTHERS.get(name) or spelled(_ELEMENTS.get(name, name))
