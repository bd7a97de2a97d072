"""What a model file asks for that its kernels will not contain."""

from satvis_derive.mechanics.averaging import secular_part
from satvis_derive.models.model_file import ModelSpec
from satvis_runtime.basics.errors import notify


def report_omissions(spec: ModelSpec) -> None:
    if spec.is_numerical:
        return
    if spec.field:
        notify(
            f"{spec.source}: only the zonal terms of {spec.field.file} are used. "
            'For the whole field, add method = "numerical" under [theory].'
        )
    idle = [term.label for term in spec.terms if secular_part(term) == 0]
    if idle and not spec.long_period:
        notify(
            f"{spec.source}: no secular part in {', '.join(idle)}. Odd powers of the latitude's "
            "sine cause only periodic motion. For its long-period part, set theory.long_period."
        )
    flat = [term.label for term in spec.extra if term.power == 0 and term.latitude == 1]
    if flat:
        notify(f"{spec.source}: extra.potential: the constant {flat[0]} exerts no force.")
    of_j2_alone = spec.short_period and not spec.all_short_periods
    for key, wanted in (("j2_squared", spec.j2_squared), ("short_period", of_j2_alone)):
        if wanted and not spec.has_j2:
            notify(
                f"{spec.source}: theory.{key} has no effect, since the model has no J2. "
                "Give gravity.J2, or remove the option."
            )
    others = [term.label for term in spec.terms if term.label != "J2"]
    if of_j2_alone and spec.has_j2 and others:
        notify(
            f"{spec.source}: theory.short_period covers J2 only. "
            f'For the terms of {", ".join(others)} as well, set it to "all".'
        )
