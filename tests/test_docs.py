"""Runs the examples in the README and the manual.

A `console` block holds commands, each after "$ ", and what they print; "..." stands for any lines.
A `python` block is run as it is. `sh` blocks are for what a test must not do, such as installing.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.DOTALL | re.MULTILINE)


def sections(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


def is_same_line(shown, printed):
    """The last digit of a decimal may differ between processors."""
    shown, printed = NUMBER.split(shown.rstrip()), NUMBER.split(printed.rstrip())
    return shown[::2] == printed[::2] and all(
        float(one) == pytest.approx(float(two), rel=1e-9, abs=1.5 * 10 ** -len(one.split(".")[1]))
        for one, two in zip(shown[1::2], printed[1::2], strict=True)
    )


def matches(shown, printed):
    if not shown:
        return not printed
    if shown[0].strip() == "...":
        return any(matches(shown[1:], printed[skipped:]) for skipped in range(len(printed) + 1))
    return bool(printed) and is_same_line(shown[0], printed[0]) and matches(shown[1:], printed[1:])


def test_stale_output_would_be_noticed():
    assert matches(["a 1.250", "...", "d"], ["a 1.251", "b", "c", "d"])
    assert not matches(["a 1.250", "..."], ["a 1.260"])
    assert not matches(["a"], ["a", "b"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_print_what_is_shown(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    settings = {
        "cwd": tmp_path,
        "env": os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1"},
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
        "text": True,
    }
    for block in blocks(page, "console"):
        for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, *shown = example.rstrip("\n").split("\n")
            printed = subprocess.run(command, shell=True, **settings).stdout
            assert matches(shown, printed.splitlines()), f"$ {command}\n{printed[:3000]}"
    if code := blocks(page, "python"):
        (tmp_path / "page.py").write_text("\n".join(code))
        done = subprocess.run([sys.executable, "page.py"], **settings)
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|\$`.*?`\$|\$[^$\n]*\$", "", page.read_text(), flags=re.DOTALL)
    for target, section in re.findall(r"\]\((?!https?:|#)([^)#]+)#?([^)]*)", text):
        assert (page.parent / target).exists(), target
        assert not section or section in sections(page.parent / target), (target, section)
