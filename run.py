"""Sets up .venv beside this file, then runs windsvc or its tests there. Needs only Python 3.11 or later.

python run.py demo                 the demo
python run.py test [ARGUMENTS]     the tests; the arguments go to pytest
python run.py ARGUMENTS            any windsvc command
"""

import hashlib
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if sys.platform == "win32" else "bin")


def set_up(extra: str) -> None:
    """Install the project, unless this pyproject.toml has been installed from this folder already."""
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed{extra}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {VENV}. The first time takes a minute or two.", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", VENV], stdout=sys.stderr):
        sys.exit("Python could not create .venv. On Debian or Ubuntu, install python3-venv and try again.")
    pip = [str(PROGRAMS / "python"), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "install", "--editable", f".{extra}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's reason is above. Check the network and try again.")
    for covered in {"", extra}:
        (VENV / f"installed{covered}").write_text(wanted)


def hand_over(command: list[str], folder: Path | None = None) -> int:
    child = subprocess.Popen(command, cwd=folder)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the child by itself
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    return child.wait()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is run before anything checks the version
        sys.exit(f"windsvc needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        set_up("[test]")
        workers = ["--numprocesses=auto", "--maxprocesses=4"]  # each starts a PostgreSQL of its own
        return hand_over([str(PROGRAMS / "python"), "-m", "pytest", *workers, *arguments[1:]], ROOT)
    set_up("")
    return hand_over([str(PROGRAMS / "windsvc"), *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
