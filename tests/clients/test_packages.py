"""What a release is made of, and the workflows that make it."""

import json
import shutil
import signal
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

from support import MISTAKEN_PY, ROOT, SLOW_JS, VERSION, ProjectTest, built_binary, example, release, run, scratch

BINARIES = {"bin/linux-x64/rexamine", "bin/darwin-arm64/rexamine", "bin/win32-x64/rexamine.exe"}
RELEASE_SCRIPT = ROOT / "packaging" / "release.sh"


class NpmTest(ProjectTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("package.json", '{"private": true}')
        (tarball,) = release().glob("*.tgz")
        run("npm", "install", "--save-dev", "--offline", "--cache", scratch(), "--no-audit", tarball, cwd=self.project)
        self.launcher = self.project / "node_modules" / ".bin" / "rexamine"
        self.package = self.project / "node_modules" / "rexamine"

    def test_it_installs_on_any_platform_with_no_registry(self) -> None:
        self.assert_lints("npx", "--offline", "rexamine")
        manifest = json.loads((self.package / "package.json").read_text(encoding="utf-8"))
        self.assertEqual([key for key in manifest if key in ("os", "cpu") or "ependencies" in key], [])
        self.assertEqual({str(path.relative_to(self.package)) for path in self.package.glob("bin/*/*")}, BINARIES)
        self.assertIn("entry: node_modules/.bin/rexamine check", run(self.launcher, "init", cwd=self.project).stdout)

    def test_the_launcher_passes_on_input_and_signals(self) -> None:
        request = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}})
        with subprocess.Popen([self.launcher, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
            assert server.stdin and server.stdout
            server.stdin.write(f"Content-Length: {len(request)}\r\n\r\n{request}".encode())
            server.stdin.flush()
            self.assertIn(b"Content-Length", server.stdout.readline())
            server.terminate()
            # The launcher ends only once the server has.
            self.assertEqual(server.wait(timeout=60), -signal.SIGTERM)

    def test_the_launcher_names_the_platform_that_it_lacks(self) -> None:
        shutil.rmtree(self.package / "bin" / "linux-x64")
        output = run(self.launcher, cwd=self.project, status=2).stdout
        self.assertIn("no binary for linux-x64, only for darwin-arm64, win32-x64", output)


class ReleaseTest(ProjectTest):
    def test_each_platform_is_in_the_extension_and_has_an_archive(self) -> None:
        with zipfile.ZipFile(release() / f"rexamine-{VERSION}.vsix") as vsix:
            self.assertLessEqual({f"extension/{name}" for name in BINARIES}, set(vsix.namelist()))
        with tarfile.open(release() / "rexamine-win32-x64.tar.gz") as archive:
            self.assertEqual(archive.getnames(), ["rexamine.exe", "LICENSE"])

    def test_the_tag_must_be_the_version(self) -> None:
        run(RELEASE_SCRIPT, "check_tag", f"v{VERSION}", cwd=self.project)
        self.assertIn(VERSION, run(RELEASE_SCRIPT, "check_tag", "v9.9.9", cwd=self.project, status=1).stdout)

    def test_every_file_is_attached_if_its_checksum_holds(self) -> None:
        self.write("gh", '#!/bin/sh\nprintf "%s\\n" "$@"\n').chmod(0o755)
        dist = Path(shutil.copytree(release(), self.project / "dist"))
        env = {"DIST": str(dist), "PATH": f"{self.project}:/usr/bin:/bin"}
        words = run(RELEASE_SCRIPT, "publish", "v1", cwd=self.project, env=env).stdout.splitlines()
        self.assertEqual(words[:3], ["release", "create", "v1"])
        listed = [line.split()[1] for line in (dist / "SHA256SUMS").read_text(encoding="utf-8").splitlines()]
        self.assertEqual({Path(word).name for word in words[words.index("--") + 1 :]}, {*listed, "SHA256SUMS"})
        (dist / f"rexamine-{VERSION}.tgz").write_bytes(b"")
        self.assertNotIn("create", run(RELEASE_SCRIPT, "publish", "v1", cwd=self.project, env=env, status=1).stdout)


class TrainingTest(ProjectTest):
    def train(self, binary: Path, status: int) -> str:
        code = "import pathlib, sys, training; training.train(*map(pathlib.Path, sys.argv[1:]))"
        return run(
            sys.executable, "-c", code, binary, self.project, scratch(), cwd=ROOT / "packaging", status=status
        ).stdout

    def test_each_command_is_accepted_and_a_refusal_stops_the_build(self) -> None:
        self.write("python/a.py", MISTAKEN_PY)
        self.assertIn("rexamine list failed in training", self.train(built_binary(), status=1))
        self.write("fixtures/a.js", SLOW_JS)
        self.train(built_binary(), status=0)


class WorkflowTest(ProjectTest):
    def test_ours_and_the_action_pass_their_schemas_and_an_audit(self) -> None:
        workflows = list((ROOT / ".github" / "workflows").iterdir())
        run("check-jsonschema", "--builtin-schema", "vendor.github-workflows", *workflows, cwd=ROOT)
        run("check-jsonschema", "--builtin-schema", "vendor.github-actions", "action.yml", cwd=ROOT)
        run("zizmor", "--offline", "--pedantic", "--strict-collection", "action.yml", *workflows, cwd=ROOT)

    def test_the_one_that_init_prints_is_the_documented_one_and_passes_its_schema(self) -> None:
        documented = example("ci.md", "upload-sarif")
        self.assertIn(documented, run(built_binary(), "init", cwd=self.project).stdout)
        workflow = self.write("workflow.yml", documented)
        run("check-jsonschema", "--builtin-schema", "vendor.github-workflows", workflow, cwd=self.project)
