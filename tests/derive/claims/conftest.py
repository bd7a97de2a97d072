import json

import pytest

from satvis_derive.verification import verify


@pytest.fixture
def check(tmp_path):
    def toml(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {toml(one)}" for key, one in value.items()) + "}"
        return json.dumps(value, ensure_ascii=False)

    def finding(**keys):
        lines = (f"{key} = {toml(value)}" for key, value in {"id": "mine", **keys}.items())
        (tmp_path / "claims.toml").write_text("\n".join(["[[claim]]", *lines]), encoding="utf-8")
        (found,) = verify(tmp_path / "claims.toml")
        return found

    return finding
