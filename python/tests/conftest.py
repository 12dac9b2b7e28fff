"""The tests run on the installed wheel. Its command gives the records that Python must equal."""

import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    return Path(sys.executable).with_name("dspbench")


@pytest.fixture
def command(program):
    def records(*arguments):
        done = subprocess.run(
            [program, *arguments, "--format=json"], capture_output=True, check=True
        )
        return json.loads(done.stdout)["records"]

    return records
