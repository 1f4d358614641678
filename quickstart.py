"""Installs epiproof into `.venv` beside this file, the first time, and runs it. Needs only Python 3.11 or later.

python quickstart.py analyze sir    any epiproof command
python quickstart.py test           the tests; further words go to pytest
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Again only when pyproject.toml has changed."""
    done, wanted = VENV / f"installed-{extra}", (ROOT / "pyproject.toml").read_bytes()
    if done.exists() and done.read_bytes() == wanted:
        return
    print(f"Installing epiproof into {VENV}; this takes a minute or two, once.", file=sys.stderr, flush=True)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".[{extra}]"]
    if subprocess.run(pip, cwd=ROOT, stdout=sys.stderr, check=False).returncode:
        sys.exit("The installation failed; the lines above say why. Delete the folder .venv and try again.")
    done.write_bytes(wanted)


def main(words: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("epiproof needs Python 3.11 or later.")
    if words[:1] == ["test"]:
        install("test")
        pytest = [str(PYTHON), "-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal", "-m", "not slow", *words[1:]]
        return subprocess.run(pytest, cwd=ROOT, check=False).returncode
    install("all")
    return subprocess.run([str(PYTHON), "-m", "epiproof", *words], check=False).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
