"""Workspaces that are built once for all tests and test processes, and copied for a test that changes one."""

import os
import shutil
from pathlib import Path

from filelock import FileLock

from riskhouse import Workspace

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
"""The publishers' real files. Tests that need them skip where they are absent."""


def built_once(tmp_path_factory, name, build):
    """The workspace that `build(folder)` makes. The first process to ask builds it, and the others wait."""
    base = tmp_path_factory.getbasetemp()
    home = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "built-once"
    home.mkdir(exist_ok=True)
    folder, done = home / name, home / f"{name}.done"
    with FileLock(home / f"{name}.lock"):
        if not done.exists():
            shutil.rmtree(folder, ignore_errors=True)
            build(folder)
            done.touch()
    return Workspace(folder)


def copy_of(workspace, folder):
    shutil.copytree(workspace.path, folder, symlinks=True, dirs_exist_ok=True)
    return Workspace(folder)
