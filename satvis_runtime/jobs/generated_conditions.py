"""Gets users' conditions turned into kernels, once: the generator is slow to import."""

import contextlib
import json
import sys
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from satvis_runtime.basics.errors import SatvisError

_PACKAGES = ("satvis_derive", "satvis_templates")  # whose files decide what is generated


class Formula(NamedTuple):
    text: str
    place: str  # for messages
    name: str = ""  # of a definition


class Request(NamedTuple):
    conditions: tuple[Formula, ...]
    definitions: tuple[Formula, ...]
    site: int  # the end that is a ground site: 1, 2, or 0 for neither
    moon_blocks: bool
    surface_km: float


@lru_cache(maxsize=64)
def generated(request: Request) -> dict[str, Any]:
    """What `satvis_derive.conditions.compiling` makes of it, from the cache if it can be."""
    import hashlib

    from satvis_runtime.basics.native.cache import read_cached, write_cached

    digest = hashlib.sha256(json.dumps([__file__, request]).encode()).hexdigest()
    name = f"conditions-{digest[:24]}.json"
    with contextlib.suppress(OSError, ValueError):
        stored = json.loads(read_cached(name) or b"")
        if all(_stamp(path) == stamp for path, stamp in stored["generator"].items()):
            return dict(stored["result"])
    result = dict(_generator()(request))
    stamps = {path: _stamp(path) for path in _generator_files()}
    write_cached(name, json.dumps({"generator": stamps, "result": result}).encode())
    return result


def _generator() -> Any:
    from importlib.metadata import entry_points

    for entry in entry_points(group="satvis.generators", name="conditions"):
        return entry.load()
    raise SatvisError("conditions need satvis's generator. Install satvis-toolkit again.")


def _generator_files() -> list[str]:
    loaded = [module for name, module in list(sys.modules.items()) if name.startswith(_PACKAGES)]
    folders = [Path(module.__path__[0]) for module in loaded if module.__name__ == _PACKAGES[1]]
    templates = [str(path) for folder in folders for path in folder.glob("kernels/*.jinja")]
    return [module.__file__ for module in loaded if module.__file__] + templates


def _stamp(path: str) -> list[int]:
    status = Path(path).stat()
    return [status.st_size, status.st_mtime_ns]
