"""What the tests of the hooks, the Action and the packages share."""

import atexit
import functools
import os
import shutil
import subprocess
import tempfile
import unittest
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

SLOW_JS = "export const isSlug = (text) => /^(?:[a-z]+-?)+$/.test(text);\n"
MISTAKEN_PY = 'import re\n\nLETTER = re.compile(r"^[A-z]$")\n'
CLEAN_JS = "export const isYear = (text) => /^\\d{4}$/.test(text);\n"

GIT_IDENTITY = {
    f"GIT_{role}_{field}": value
    for role in ("AUTHOR", "COMMITTER")
    for field, value in (("NAME", "test"), ("EMAIL", "test@example.invalid"))
}


def run(
    *command: str | Path, cwd: Path, env: Mapping[str, str] | None = None, status: int | None = 0
) -> subprocess.CompletedProcess[str]:
    """Runs a command, with both its streams in `stdout`, and requires `status` of it."""
    done = subprocess.run(
        command,
        cwd=cwd,
        env={**os.environ, **GIT_IDENTITY, **(env or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    if status not in (None, done.returncode):
        raise AssertionError(f"{command} exited {done.returncode}, not {status}:\n{done.stdout}")
    return done


def scratch() -> Path:
    """An empty folder outside the checkout, which lasts until the tests end."""
    folder = Path(tempfile.mkdtemp(prefix="rexamine-test-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@functools.cache
def clone() -> Path:
    """A repository of the tracked files as they are now, committed or not."""
    folder = scratch()
    for name in run("git", "ls-files", "-z", cwd=ROOT).stdout.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    run("git", "init", "--quiet", cwd=folder)
    run("git", "add", "--all", "--force", cwd=folder)
    run("git", "commit", "--quiet", "--message", "Snapshot", cwd=folder)
    return folder


def built_binary() -> Path:
    """The development build, which `cargo test` leaves behind."""
    binary = ROOT / "target" / "debug" / "rexamine"
    if not binary.is_file():
        raise AssertionError(f"{binary} is missing: run `cargo build` first")
    return binary


def path_with(binary: Path | None) -> str:
    """PATH with this rexamine on it and no other."""
    folders = [folder for folder in os.get_exec_path() if not (Path(folder) / "rexamine").exists()]
    return os.pathsep.join([*([str(binary.parent)] if binary else []), *folders])


def example(page: str, containing: str) -> str:
    """The fenced block of a page in docs/ that holds some text, so that what users copy is what is tested."""
    blocks = (ROOT / "docs" / page).read_text(encoding="utf-8").split("```")[1::2]
    return next(block.split("\n", 1)[1] for block in blocks if containing in block)


class ProjectTest(unittest.TestCase):
    """Each test has an empty project of its own."""

    def setUp(self) -> None:
        self.project = scratch()

    def write(self, name: str, text: str) -> Path:
        path = self.project / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path
