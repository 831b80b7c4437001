"""The GitHub Action."""

import json
import shutil
from pathlib import Path

from runner import Job
from support import (
    CLEAN_JS,
    MISTAKEN_PY,
    ROOT,
    SLOW_JS,
    ProjectTest,
    built_binary,
    clone,
    example,
    path_with,
    run,
    scratch,
)


class ActionTest(ProjectTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("src/slug.js", SLOW_JS)
        self.write("tools/letter.py", MISTAKEN_PY)
        self.write("my lib/year.js", CLEAN_JS)

    def job(self, **inputs: str) -> Job:
        named = {name.replace("_", "-"): value for name, value in inputs.items()}
        return Job(ROOT, self.project, path_with(built_binary())).run(named)

    def test_the_definition_passes_its_schema_and_an_audit(self) -> None:
        run("check-jsonschema", "--builtin-schema", "vendor.github-actions", "action.yml", cwd=ROOT)
        run("zizmor", "--offline", "--pedantic", "--strict-collection", "action.yml", cwd=ROOT)

    def test_the_documented_workflow_passes_its_schema(self) -> None:
        workflow = self.write("workflow.yml", example("ci.md", "upload-sarif"))
        run("check-jsonschema", "--builtin-schema", "vendor.github-workflows", workflow, cwd=self.project)

    def test_one_scan_gives_annotations_a_summary_counts_and_sarif(self) -> None:
        job = self.job(sarif_file="reports/rexamine.sarif")
        self.assertEqual((job.status, job.steps_run), (1, ["Look for rexamine", "Check the patterns"]), job.log)
        error, warning = job.commands()
        self.assertRegex(error, r"^::error .*file=src/slug\.js,.*line=1")
        self.assertRegex(warning, r"^::warning .*file=tools/letter\.py,.*line=3")
        self.assertIn("exponential-backtracking", job.summary.replace("\\", ""))
        counts = dict(findings=2, errors=1, warnings=1, notes=0, hidden=0, files=3, patterns=3, skipped=0)
        self.assertEqual(job.outputs, {name: str(count) for name, count in counts.items()})
        sarif = json.loads((self.project / "reports" / "rexamine.sarif").read_text(encoding="utf-8"))
        rules = [result["ruleId"] for result in sarif["runs"][0]["results"]]
        self.assertEqual(rules, ["exponential-backtracking", "accidental-range"])

    def test_paths_are_given_by_line_or_by_word(self) -> None:
        for paths, files in (("my lib", "1"), ("src tools", "2"), ("  my lib\r\n\ntools\n", "2"), ("", "3")):
            self.assertEqual(self.job(paths=paths).outputs["files"], files, paths)

    def test_the_failure_level(self) -> None:
        self.assertEqual(self.job(paths="my lib").status, 0)
        self.assertEqual(self.job(paths="tools").status, 1)
        self.assertEqual(self.job(paths="tools", fail_on="error").status, 0)
        job = self.job(fail_on="never")
        self.assertEqual((job.status, job.outputs["findings"]), (0, "2"))

    def test_a_configuration_file(self) -> None:
        self.write("lint settings.toml", 'exclude = ["src/**"]\n')
        self.assertEqual(self.job(config="lint settings.toml").outputs["errors"], "0")

    def test_a_baseline(self) -> None:
        run(built_binary(), "check", "--write-baseline", "known.json", cwd=self.project)
        self.assertEqual(self.job(baseline="known.json").status, 0)
        self.write("src/new.js", SLOW_JS)
        job = self.job(baseline="known.json")
        self.assertEqual((job.status, job.outputs["findings"]), (1, "1"))

    def test_bad_inputs_fail_the_step_and_stay_text(self) -> None:
        for inputs, named in (
            ({"paths": "$(touch${IFS}ran)"}, "$(touch${IFS}ran)"),
            ({"paths": "--fix"}, "--fix"),
            ({"fail_on": "often\n::notice::hello"}, "often"),
            ({"baseline": "absent.json"}, "absent.json"),
        ):
            job = self.job(**inputs)
            self.assertEqual(job.status, 2, job.log)
            self.assertIn(named, job.log)
            self.assertEqual([command.split("::")[1] for command in job.commands()], ["error"])
        self.assertFalse((self.project / "ran").exists())

    def test_patterns_and_file_names_start_no_command(self) -> None:
        self.write("odd/a\n::notice::name.js", 'new RegExp("(\\n::notice::pattern");\n')
        job = self.job(paths="odd")
        self.assertEqual([command.split(" ")[0] for command in job.commands()], ["::error"])

    def test_it_builds_once_and_then_uses_the_cache(self) -> None:
        first = Job(clone(), self.project, path_with(None)).run({})
        self.assertEqual((first.status, first.outputs["findings"]), (1, "2"), first.log)
        self.assertIn("Build rexamine", first.steps_run)
        second = Job(clone(), self.project, path_with(None), cache=first.cache).run({})
        self.assertEqual((second.status, second.outputs["findings"]), (1, "2"), second.log)
        self.assertNotIn("Build rexamine", second.steps_run)

    def test_without_cargo_it_says_so_and_changed_sources_change_the_key(self) -> None:
        tools = scratch()
        for name in ("bash", "dirname", "find", "sha256sum", "sort"):
            (tools / name).symlink_to(shutil.which(name) or name)
        changed = Path(shutil.copytree(clone(), scratch() / "action"))
        (changed / "rules" / "lazy-end.md").write_text("changed", encoding="utf-8")
        jobs = [Job(action, self.project, str(tools)).run({}) for action in (clone(), changed)]
        self.assertEqual(jobs[0].status, 2)
        self.assertIn("no cargo", jobs[0].commands()[0])
        self.assertEqual(len({job.context["steps.locate.outputs.key"] for job in jobs}), 2)
