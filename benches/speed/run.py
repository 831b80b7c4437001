"""Times rexamine beside recheck, ESLint, oxlint and Ruff, and prints a Markdown table. See docs/speed.md."""

import argparse
import json
import os
import platform
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import supplies
from editor import time_edits

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
HOME = ROOT / "target" / "speed"
CORPUS = HOME / "corpus"

ESLINT_RULES = [
    "no-super-linear-backtracking",
    "no-super-linear-move",
    "no-useless-backreference",
    "no-lazy-ends",
]
OXLINT_RULES = [
    "no-control-regex",
    "no-empty-character-class",
    "no-invalid-regexp",
    "no-misleading-character-class",
    "no-regex-spaces",
    "no-useless-backreference",
]
# Of the corpus's files of about 2,000 lines, those with the most patterns; and a slow pattern to type into each.
SINGLE_FILES = {
    "npm/jquery-3.4.1/external/sizzle/dist/sizzle.js": "/^(?:[a-z]+-?)+{}$/.test(s);",
    "pypi/Werkzeug-1.0.1/werkzeug/routing.py": "re.match(r'(?:[a-z]+-?)+{}$', s)",
}

Row = tuple[str, str, str, str]


@dataclass
class Measure:
    seconds: float
    megabytes: float


def measure(command: Sequence[object], folder: Path, runs: int) -> Measure:
    """The median wall time and the peak memory of a linter, whose exit status 1 means findings."""
    times, peak = [], 0
    for _ in range(runs):
        with tempfile.TemporaryFile() as errors:
            start = time.perf_counter()
            process = subprocess.Popen(list(map(str, command)), cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            times.append(time.perf_counter() - start)
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode not in (0, 1):
                errors.seek(0)
                raise RuntimeError(f"{command[0]} ended with {process.returncode}: {errors.read().decode()}")
        peak = max(peak, usage.ru_maxrss)
    return Measure(statistics.median(times), peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def has_unbounded_repeat(pattern: str) -> bool:
    return bool(re.search(r"[*+]|\{\d+,\}", re.sub(r"\\.|\[(?:\\.|[^\]\\])*\]", "x", pattern, flags=re.S)))


@dataclass
class Benchmark:
    binary: Path
    runs: int
    sample: int

    def check(self, folder: Path, *arguments: str, runs: int = 0) -> Measure:
        return measure([self.binary, "check", *(arguments or ["."])], folder, runs or self.runs)

    def report(self, command: str, folder: Path) -> Any:
        done = subprocess.run([self.binary, command, "--format", "json", "."], cwd=folder, capture_output=True)
        return json.loads(done.stdout)

    def files_in(self, folder: Path) -> int:
        files: int = self.report("check", folder)["summary"]["files"]
        if not files:
            raise RuntimeError(f"no file of {folder} was checked")
        return files

    def npm(self) -> Iterator[Row]:
        rules = [f"--rule=regexp/{rule}: error" for rule in ESLINT_RULES]
        eslint = [HOME / "node_modules/.bin/eslint", "--no-config-lookup", "--no-inline-config", "--plugin=regexp"]
        minified = [f"--ignore-pattern=**/{name}" for name in ("*.min.js", "*.pack.js", "prismjs-*/components.js")]
        peer = measure([*eslint, *rules, *minified, "corpus/npm"], HOME, min(self.runs, 3))
        ours = self.check(CORPUS / "npm")
        yield (
            f"The npm packages ({self.files_in(CORPUS / 'npm'):,} files)",
            duration(ours.seconds),
            f"ESLint: {duration(peer.seconds)}, {peer.megabytes:.0f} MB",
            f"{peer.seconds / ours.seconds:.1f} times faster",
        )
        denied = [f"--deny={rule}" for rule in OXLINT_RULES]
        oxlint = [HOME / "node_modules/.bin/oxlint", "--allow=all", *denied, *minified, "corpus/npm"]
        peer = measure(oxlint, HOME, self.runs)
        ratio = f"{ours.seconds / peer.seconds:.2f} times as long"
        yield "The same", duration(ours.seconds), f"oxlint: {duration(peer.seconds)}", ratio

    def hook(self) -> Iterator[Row]:
        project = HOME / "project"
        shutil.rmtree(project, ignore_errors=True)
        for package in (CORPUS / "pypi").iterdir():
            ignored = shutil.ignore_patterns("*.dist-info")
            shutil.copytree(package, project, copy_function=os.link, ignore=ignored, dirs_exist_ok=True)
        (project / ".git").mkdir()
        files = sorted(str(path.relative_to(project)) for path in project.rglob("*.py"))
        sample = random.Random(0).sample(files, 100)
        times = [self.check(project, "--force-exclude", name, runs=1).seconds for name in sample]
        shutil.rmtree(project)
        median, ninth = statistics.median(times), statistics.quantiles(times, n=10)[-1]
        yield (
            f"One file of a project of {len(files):,}, as the hook names it",
            f"{duration(median)}; nine in ten within {duration(ninth)}; at most {duration(max(times))}",
            "",
            "",
        )

    def pypi(self) -> Iterator[Row]:
        ruff = [HOME / "python/bin/ruff", "check", "--isolated", "--no-cache", "--no-respect-gitignore", "."]
        peer, ours = measure(ruff, CORPUS / "pypi", self.runs), self.check(CORPUS / "pypi")
        yield (
            f"The PyPI packages ({self.files_in(CORPUS / 'pypi'):,} files)",
            duration(ours.seconds),
            f"Ruff: {duration(peer.seconds)}",
            f"{ours.seconds / peer.seconds:.2f} times as long",
        )

    def file(self) -> Iterator[Row]:
        for name, slow_call in SINGLE_FILES.items():
            path = CORPUS / name
            lines = path.read_text().count("\n")
            whole = self.check(path.parent, path.name, runs=10 * self.runs)
            yield f"`{path.name}`, {lines:,} lines, whole process", duration(whole.seconds), "", ""
            edit = statistics.median(time_edits(self.binary, path, slow_call))
            yield f"An edit to `{path.name}`, in the language server", duration(edit), "", ""

    def scale(self) -> Iterator[Row]:
        once = self.check(CORPUS)
        yield "All the packages", f"{duration(once.seconds)}, {once.megabytes:.0f} MB", "", ""
        copies = HOME / "copies"
        shutil.rmtree(copies, ignore_errors=True)
        for number in range(10):
            shutil.copytree(CORPUS, copies / str(number), copy_function=os.link)
        tenfold = self.check(copies, runs=min(self.runs, 3))
        shutil.rmtree(copies)
        ratio = f"{tenfold.seconds / once.seconds:.1f} times as long"
        yield "Ten copies of them", f"{duration(tenfold.seconds)}, {tenfold.megabytes:.0f} MB", "", ratio

    def patterns(self) -> Iterator[Row]:
        listed = [site["pattern"] for site in self.report("list", CORPUS / "npm")["patterns"] if site["valid"]]
        distinct = {(it["text"], it["flags"]) for it in listed if it["dialect"] == "js" and not it.get("holes")}
        patterns = sorted(pattern for pattern in distinct if has_unbounded_repeat(pattern[0]))

        folder = HOME / "patterns"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        calls = [f"use(s.match(RegExp({json.dumps(text)}, {json.dumps(flags)})));\n" for text, flags in patterns]
        for first in range(0, len(calls), 50):
            (folder / f"p{first}.js").write_text("".join(calls[first : first + 50]))
        if self.report("check", folder)["summary"]["patterns"] != len(patterns):
            raise RuntimeError(f"not every pattern in {folder} was checked")
        ours = self.check(folder, "--select", "all", "--format", "json", ".").seconds / len(patterns)

        sample = random.Random(0).sample(patterns, min(self.sample, len(patterns)))
        node = ["node", str(HERE / "recheck.cjs")]
        done = subprocess.run(node, cwd=HOME, input=json.dumps(sample).encode(), stdout=subprocess.PIPE, check=True)
        peer = float(done.stdout) / len(sample)
        yield (
            f"{len(patterns):,} JavaScript patterns, every rule, with fixes",
            f"{duration(ours)} a pattern",
            f"recheck: {duration(peer)} a pattern, on {len(sample):,} of them",
            f"{peer / ours:,.0f} times faster",
        )


# A child's peak memory starts from this process's, so the part that makes this one large comes last.
PARTS: dict[str, Callable[[Benchmark], Iterator[Row]]] = {
    "scale": Benchmark.scale,
    "npm": Benchmark.npm,
    "pypi": Benchmark.pypi,
    "file": Benchmark.file,
    "hook": Benchmark.hook,
    "patterns": Benchmark.patterns,
}


def processor() -> str:
    description = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", description.read_text()) if description.exists() else None
    return model[1] if model else platform.machine()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, help="the rexamine to time; by default it is built as for a release")
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part alone; may be repeated")
    parser.add_argument("--runs", type=int, default=5, help="runs of each command, whose median is taken")
    parser.add_argument("--sample", type=int, default=200, help="how many of the patterns recheck is timed on")
    options = parser.parse_args()
    if options.runs < 1 or options.sample < 1:
        parser.error("--runs and --sample must be at least 1")
    if not options.binary:
        built = subprocess.run([sys.executable, ROOT / "packaging/training.py"], stdout=subprocess.PIPE, text=True)
        options.binary = Path(built.stdout.strip() or sys.exit("name a build with --binary, or mend the error above"))
    supplies.install(HOME)
    # This marks the top of a project, so that the checkout's .gitignore does not hide the inputs.
    (HOME / ".git").mkdir(exist_ok=True)

    benchmark = Benchmark(options.binary.resolve(), options.runs, options.sample)
    print(f"{processor()}, {os.cpu_count()} cores, {platform.system()}\n")
    print("| Work | rexamine | Peer | Compared |\n|---|---|---|---|")
    for name, part in PARTS.items():
        if name in (options.only or PARTS):
            for row in part(benchmark):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
