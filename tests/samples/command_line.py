"""The command line, run within the test's process."""

import sys

import pytest

from riskhouse.cli.app import main


@pytest.fixture
def run(monkeypatch, capsys):
    """`run(workspace, *arguments)` gives the exit code, standard output and standard error."""

    def run(workspace, *arguments):
        monkeypatch.setattr(sys, "argv", ["riskhouse", "-w", str(workspace.path), *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
