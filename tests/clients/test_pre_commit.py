"""The hooks, run by pre-commit from `git commit`."""

import functools
from pathlib import Path

from support import CLEAN_JS, ROOT, SLOW_JS, ProjectTest, built_binary, clone, example, path_with, run, scratch


@functools.cache
def hook_store() -> Path:
    """Shared, so that pre-commit builds rexamine once."""
    return scratch()


class PreCommitTest(ProjectTest):
    def setUp(self) -> None:
        super().setUp()
        self.env = {"PRE_COMMIT_HOME": str(hook_store()), "PATH": path_with(None)}
        run("git", "init", "--quiet", cwd=self.project)
        run("pre-commit", "install", cwd=self.project, env=self.env)
        self.use_hook("id: rexamine")

    def use_hook(self, hook: str) -> None:
        revision = run("git", "rev-parse", "HEAD", cwd=clone()).stdout.strip()
        config = example("ci.md", "rev: COMMIT").replace("REPOSITORY", str(clone())).replace("COMMIT", f'"{revision}"')
        self.write(".pre-commit-config.yaml", config.replace("id: rexamine", hook))

    def commit(self, status: int) -> str:
        run("git", "add", "--all", cwd=self.project)
        return run("git", "commit", "--message", "Change", cwd=self.project, env=self.env, status=status).stdout

    def test_the_manifest_is_valid(self) -> None:
        run("pre-commit", "validate-manifest", ".pre-commit-hooks.yaml", cwd=ROOT, env=self.env)

    def test_a_bad_commit_is_stopped(self) -> None:
        self.write("slug.js", SLOW_JS)
        self.assertIn("exponential-backtracking", self.commit(status=1))
        run("git", "rev-parse", "HEAD", cwd=self.project, status=128)

    def test_a_clean_commit_passes(self) -> None:
        self.write("year.js", CLEAN_JS)
        self.write("Makefile", "all:\n")
        self.write("notes.md", SLOW_JS)
        self.assertRegex(self.commit(status=0), r"rexamine\.+Passed")

    def test_every_kind_of_source_is_passed(self) -> None:
        names = [f"slug.{end}" for end in ("js", "mjs", "cjs", "jsx", "ts", "mts", "cts", "tsx")] + ["in caps.JS"]
        for name in names:
            self.write(name, SLOW_JS)
        self.write("bin/tool", "#!/usr/bin/env node\n" + SLOW_JS)
        self.write("open.py", 'import re\nre.compile("(")\n')
        self.write("open.rs", 'fn main() { regex::Regex::new("("); }\n')
        output = self.commit(status=1)
        for name in [*names, "bin/tool", "open.py", "open.rs"]:
            self.assertIn(f"{name}:", output)

    def test_excluded_files_stay_excluded(self) -> None:
        self.write("rexamine.toml", 'exclude = ["generated/**"]\n')
        self.write("generated/slug.js", SLOW_JS)
        self.write("node_modules/slug/index.js", SLOW_JS)
        self.write("vendor/slug.js", SLOW_JS)
        self.use_hook("{id: rexamine, args: [--exclude, vendor]}")
        self.assertRegex(self.commit(status=0), r"rexamine\.+Passed")

    def test_a_baseline_lets_old_findings_through(self) -> None:
        self.write("old.js", SLOW_JS)
        run(built_binary(), "check", "--write-baseline", "rexamine-baseline.json", cwd=self.project)
        self.use_hook("{id: rexamine, args: [--baseline, rexamine-baseline.json]}")
        self.commit(status=0)
        self.write("new.js", SLOW_JS)
        self.assertIn("new.js:", self.commit(status=1))

    def test_the_fixing_hook_mends_the_file_for_the_next_commit(self) -> None:
        self.use_hook("id: rexamine-fix")
        source = self.write("run.js", "export const isRun = (text) => /^(?:a+)+$/.test(text);\n")
        self.assertIn("files were modified by this hook", self.commit(status=1))
        self.assertIn("/^a+$/", source.read_text(encoding="utf-8"))
        self.commit(status=0)

    def test_an_installed_binary_serves_as_a_hook(self) -> None:
        self.env["PATH"] = path_with(built_binary())
        self.write(".pre-commit-config.yaml", example("ci.md", "repo: local"))
        self.write("year.js", CLEAN_JS)
        self.commit(status=0)
        self.write("slug.js", SLOW_JS)
        self.assertIn("exponential-backtracking", self.commit(status=1))
