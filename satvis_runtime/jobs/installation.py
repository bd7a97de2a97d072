"""What decides the windows that an installation finds, so that two can be compared."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import satvis_kernels


@cache
def fingerprint() -> dict[str, str]:
    digest = hashlib.sha256()
    for package in (Path(__file__).parents[1], Path(satvis_kernels.__file__).parent):
        files = [*package.rglob("*.py"), *package.rglob("model.json")]
        for path in sorted(files, key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return {"satvis": digest.hexdigest()[:12], "astropy-iers-data": version("astropy-iers-data")}
