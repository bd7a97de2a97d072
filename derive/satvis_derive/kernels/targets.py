"""What `--target c` and `--jacobians` add to a folder of kernels."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from satvis_derive.codegen.jacobians import with_jacobians
from satvis_derive.codegen.kernel import KernelModule
from satvis_derive.codegen.rendering import Optimised, c_files
from satvis_derive.kernels import kepler, orbits, visibility
from satvis_derive.kernels.glossary import glossary
from satvis_derive.kernels.model_folder import model_files
from satvis_derive.models.model_file import ModelSpec


@dataclass(frozen=True)
class Targets:
    """NumPy and Numba are always written."""

    c: bool = False
    jacobians: bool = False

    def optimised(self, module: KernelModule) -> Optimised:
        module = replace(module, glossary={**glossary(), **module.glossary})
        return Optimised.of(with_jacobians(module) if self.jacobians else module)

    def model_files(self, spec: ModelSpec) -> dict[str, str]:
        def render(module: KernelModule) -> dict[str, str]:
            own = self.optimised(module)
            return own.folder_files() | (self._c_of_model(spec, own) if self.c else {})

        return model_files(spec, render)

    def _c_of_model(self, spec: ModelSpec, own: Optimised) -> dict[str, str]:
        """C has no package to import, so the file holds all the way from elements to a margin."""
        prefix = c_prefix(spec.name)
        body = {"MU_KM3_S2": spec.mu_km3_s2, "RADIUS_KM": spec.radius_km}
        return c_files(
            "kernels",
            [(prefix, module) for module in (own, *self._general)],
            guard=f"{prefix.upper()}_KERNELS_H",
            constants={f"{prefix.upper()}_{name}": float(value) for name, value in body.items()},
        )

    @cached_property
    def _general(self) -> list[Optimised]:
        return [self.optimised(one.kernel_module()) for one in (kepler, orbits, visibility)]


def c_prefix(model_name: str) -> str:
    prefix = re.sub(r"\W", "_", model_name, flags=re.ASCII)
    return prefix if prefix[:1].isalpha() else f"model_{prefix}"
