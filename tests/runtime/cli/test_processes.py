"""What only a real process shows: signals, pipes, full disks and the compiled code's cache."""

import os
import pty
import resource
import signal
import subprocess
import sys
import termios
from pathlib import Path

import pytest

SATVIS = str(Path(sys.executable).with_name("satvis"))
WINDOWS = [SATVIS, "windows", "--start", "2026-01-01", "--backend", "numpy"]
SMALL = [*WINDOWS, "--walker", "53:60/6/1@550"]
ENDLESS = [*WINDOWS, "--walker", "53:60/6/1@550", "--duration", "3000d"]


@pytest.mark.parametrize(
    ("interrupt", "status", "name"),
    [
        (signal.SIGINT, 130, "w.parquet"),
        (signal.SIGTERM, 130, "w.csv"),
        (signal.SIGKILL, -9, "w.csv"),
    ],
)
def test_an_interrupted_run_leaves_the_older_file_whole(tmp_path, interrupt, status, name):
    path = tmp_path / name
    path.write_text("older")
    terminal, stderr = pty.openpty()
    termios.tcsetwinsize(stderr, (24, 80))
    with subprocess.Popen(
        [*ENDLESS, "-o", path],
        stderr=stderr,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(stderr)
        shown = b""
        while b"to go" not in shown:  # the progress bar
            shown += os.read(terminal, 1000)
        process.send_signal(interrupt)
        assert process.wait(timeout=60) == status
    os.close(terminal)
    assert path.read_text() == "older"
    assert [one.name for one in tmp_path.iterdir() if one.suffix != ".draft"] == [name]


@pytest.mark.parametrize("name", ["w.csv", "w.parquet"])
def test_a_write_that_fails_leaves_the_older_file_whole(tmp_path, name):
    path = tmp_path / name
    path.write_text("older")
    done = subprocess.run(
        [*SMALL, "-o", path],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert done.returncode == 2
    assert done.stderr.startswith(f"satvis: error: {path}: cannot write")
    assert done.stderr.count("\n") == 1
    assert path.read_text() == "older" and list(tmp_path.iterdir()) == [path]


def test_a_closed_pipe_ends_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*SMALL, "--format", "csv"], **pipes) as process:
        assert process.stdout.readline().startswith(b"id_a,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
