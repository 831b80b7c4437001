"""Running the programs that a build needs."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run(program: str, *arguments: str | Path, cwd: Path = ROOT, env: dict[str, str] | None = None) -> str:
    """Gives its standard output."""
    path = shutil.which(program) or sys.exit(f"{program} is not on PATH; docs/install.md lists what the build needs")
    done = subprocess.run([path, *arguments], cwd=cwd, env=env, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    if done.returncode:
        sys.exit(f"{done.stdout}{program} failed with status {done.returncode}")
    return done.stdout
