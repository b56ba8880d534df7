"""Real windsvc processes, for the tests that signal or kill them."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support.commands import environment

_MAIN = "import sys; from windsvc_cli.main import main; sys.exit(main(sys.argv[1:]))"


def wait_until(condition, timeout_s=120):
    """The time limit only ends a hung test; it is no claim about speed."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


@contextmanager
def windsvc(settings, *arguments, prelude=""):
    """A running `windsvc ARGUMENTS`, killed at the end of the block. `.log()` is what it has printed."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output")
        with output.open("wb") as stream:
            process = subprocess.Popen(
                [sys.executable, "-c", f"{prelude}\n{_MAIN}", *map(str, arguments)],
                env=os.environ | environment(settings) | {"PYTHONUTF8": "1"},
                stdout=stream,
                stderr=stream,
            )
        process.log = lambda: output.read_text(encoding="utf-8", errors="replace")
        try:
            yield process
        finally:
            process.kill()
            process.wait()
            print(process.log())  # pytest shows it when the test fails
