"""Each way to install gives a binary that works outside the checkout."""

import functools
import json
import signal
import subprocess
import sys
import tarfile
from pathlib import Path

from support import CLEAN_JS, MISTAKEN_PY, ROOT, SLOW_JS, ProjectTest, clone, run, scratch


@functools.cache
def packages() -> Path:
    out = scratch()
    run(sys.executable, ROOT / "packaging" / "build.py", "--out", out, cwd=out)
    return out


class InstallTest(ProjectTest):
    def assert_lints(self, *command: str | Path) -> None:
        self.write("slow.js", SLOW_JS)
        self.write("mistaken.py", MISTAKEN_PY)
        self.write("clean.js", CLEAN_JS)
        report = run(*command, "check", "--format", "short", "slow.js", "mistaken.py", cwd=self.project, status=1)
        self.assertIn("exponential-backtracking", report.stdout)
        self.assertIn("accidental-range", report.stdout)
        run(*command, "check", "clean.js", cwd=self.project)
        run(*command, "check", "missing.js", cwd=self.project, status=2)
        self.assertIn("takes its minimum", run(*command, "rule", "lazy-end", cwd=self.project).stdout)

    def cargo_install(self, *source: str | Path) -> Path:
        root = scratch()
        run("cargo", "install", "--locked", "--root", root, *source, cwd=self.project)
        return root / "bin" / "rexamine"

    def npm_install(self, *tarballs: str | Path) -> Path:
        self.write("package.json", '{"private": true}')
        run("npm", "install", "--save-dev", "--offline", "--no-audit", *tarballs, cwd=self.project)
        return self.project / "node_modules" / ".bin" / "rexamine"

    def test_the_wheel(self) -> None:
        venv = scratch()
        run(sys.executable, "-m", "venv", venv, cwd=venv)
        run(venv / "bin" / "pip", "install", "--no-index", *packages().glob("*.whl"), cwd=venv)
        self.assert_lints(venv / "bin" / "rexamine")

    def test_the_npm_packages(self) -> None:
        self.npm_install(*packages().glob("*.tgz"))
        self.assert_lints("npx", "--offline", "rexamine")

    def test_the_launcher_passes_on_input_and_signals(self) -> None:
        launcher = self.npm_install(*packages().glob("*.tgz"))
        request = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}})
        with subprocess.Popen([launcher, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
            assert server.stdin and server.stdout
            server.stdin.write(f"Content-Length: {len(request)}\r\n\r\n{request}".encode())
            server.stdin.flush()
            self.assertIn(b"Content-Length", server.stdout.readline())
            server.terminate()
            # The launcher ends only once the server has.
            self.assertEqual(server.wait(timeout=60), -signal.SIGTERM)

    def test_the_launcher_names_the_package_that_it_lacks(self) -> None:
        self.assertRegex(
            run("node", ROOT / "packaging" / "npm" / "rexamine.cjs", cwd=self.project, status=2).stdout,
            r"no binary for this platform: install rexamine-\w+-\w+",
        )

    def test_the_crate(self) -> None:
        run("cargo", "package", "--locked", "--no-verify", "--target-dir", self.project / "made", cwd=clone())
        (crate,) = (self.project / "made" / "package").glob("*.crate")
        unpacked = scratch()
        with tarfile.open(crate) as archive:
            archive.extractall(unpacked, filter="data")
        # Its files are dated long ago, and cargo would take an earlier test's build as up to date.
        (unpacked / crate.stem / "src" / "lib.rs").touch()
        self.assert_lints(self.cargo_install("--path", unpacked / crate.stem))

    def test_cargo_install_from_git(self) -> None:
        self.assert_lints(self.cargo_install("--git", clone().as_uri(), "rexamine"))
