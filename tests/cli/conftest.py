import json
import shlex
import subprocess
import sys
from typing import NamedTuple

import pytest

from doublehoyt.cli import main


class Result(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def attempt(capsys):
    """Run a command line in this process."""

    def run(line, *more):
        return Result(main([*shlex.split(line), *more]), *capsys.readouterr())

    return run


@pytest.fixture
def cli(attempt):
    """Run a command line that must succeed."""

    def run(line, *more):
        result = attempt(line, *more)
        assert result.status == 0, result.err
        return result

    return run


@pytest.fixture
def refused(attempt):
    """Run a command line that is bad input, and return its one line."""

    def run(line, *more):
        status, out, err = attempt(line, *more)
        assert (status, out) == (2, "")
        assert err.startswith("doublehoyt: error: ")
        assert err.count("\n") == 1
        return err

    return run


@pytest.fixture
def spawn():
    """Start a command line as a process, after the Python statements ``before``."""
    started = []

    def start(line, before="pass", **options):
        code = f"import runpy, sys\n{before}\nrunpy.run_module('doublehoyt', run_name='__main__')"
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        started.append(subprocess.Popen([sys.executable, "-c", code, *shlex.split(line)], **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
