"""Run HyRAM+, Sandia's toolkit for gas releases. It is under the GPL, so it only ever runs as a process of its own."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

INSTALL = 'python3 -m venv ~/hyram && ~/hyram/bin/pip install hyram "scipy<1.17"'


class PeerFailedError(Exception):
    pass


def ask_hyram(python: Path, question: str, **arguments: Any) -> Any:
    """The answer of `question`, a function of `in_hyram.py`. `python` is that of an environment with HyRAM+."""
    script = Path(__file__).with_name("in_hyram.py")
    with tempfile.TemporaryDirectory() as folder:
        try:
            command = [python.absolute(), "-I", script, question, json.dumps(arguments)]
            subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
            return json.loads(Path(folder, "answer.json").read_text("utf-8"))
        except (OSError, subprocess.CalledProcessError) as error:
            reason = (getattr(error, "stderr", "").strip() or str(error)).splitlines()[-1]
            raise PeerFailedError(
                f"{python} could not run HyRAM+ ({reason}). Install it with `{INSTALL}`, and name ~/hyram/bin/python."
            ) from None
