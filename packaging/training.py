#!/usr/bin/env python3
"""Profile-guided builds: an instrumented rexamine is run on real code, and its counts guide the compiler.

By itself it makes such a build for this machine, and prints the executable's path."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable
from pathlib import Path

from programs import ROOT, run

TARGET_DIR = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "guided"
NO_TOOL = "A profile-guided build needs `rustup component add llvm-tools`."

# The standard library has few slow patterns, and few wrappers of `re`.
PACKAGES = ["Pygments==2.17.2", "gallery-dl==1.26.7", "streamlink==6.5.1"]
# Code that is never run is compiled for size, so each matcher gets a pattern of its shape.
MATCHES = [
    ("auto", "all", r"\b[a-z_]+\(self, \w+"),
    ("backtrack", "all", r"(?:\w+\.)+\w+(?=\()"),
    ("nfa", "all", r"\w+ *= *[\w.]+"),
    ("prefix-free", "all", r"\([^()]*\)"),
    ("infix-free", "all", r"\([^()]*\)"),
    ("separable", "search", r"\b(\w+)=\1\b"),
    ("nogami-terauchi", "search", r"(\w+).*\1"),
    ("synchronized", "search", r"(\w)(\w)\2\1"),
]


def host() -> str:
    return run("rustc", "--print", "host-tuple").strip()


def profile_tool() -> str | None:
    """The toolchain's own, since the format changes with LLVM's version."""
    libraries = Path(run("rustc", "--print", "target-libdir").strip())
    return shutil.which("llvm-profdata", path=libraries.parent / "bin")


def environment_with(*flags: str) -> dict[str, str]:
    """With more flags for rustc. In this form a path may hold spaces."""
    encoded = "\x1f".join([*os.environ.get("RUSTFLAGS", "").split(), *flags])
    return os.environ | {"CARGO_ENCODED_RUSTFLAGS": encoded, "CARGO_TARGET_DIR": str(TARGET_DIR)}


def executable() -> Path:
    return TARGET_DIR / host() / "release" / ("rexamine.exe" if os.name == "nt" else "rexamine")


def cargo_build(environment: dict[str, str]) -> None:
    run("cargo", "build", "--release", "--locked", "--target", host(), "--bin", "rexamine", env=environment)


def gather_sources(folder: Path) -> None:
    """Mostly code that a builder has anyway. None of it is run, and none is the benchmark's."""
    pip = ["-m", "pip", "install", "--quiet", "--no-deps", "--no-compile", "--only-binary=:all:"]
    run(sys.executable, *pip, "--disable-pip-version-check", "--target", folder / "packages", *PACKAGES)
    (folder / "packages" / ".git").mkdir()
    library = Path(sysconfig.get_path("stdlib"))
    ignored = shutil.ignore_patterns("site-packages", "dist-packages", "test", "config-*", "*.pyc", "*.so")
    sources = {"python": library, "rust": ROOT / "crates" / "matcher", "fixtures": ROOT / "fixtures" / "cases"}
    if npm := shutil.which("npm"):
        for place in (Path(npm).resolve().parent.parent, Path(npm).parent / "node_modules" / "npm"):
            if (place / "bin" / "npm-cli.js").is_file():
                sources["npm"] = place
    for name, source in sources.items():
        shutil.copytree(source, folder / name, ignore=ignored, ignore_dangling_symlinks=True)
        (folder / name / ".git").mkdir()


def train(binary: Path, folder: Path, counts: Path) -> None:
    files = sorted(str(path) for path in (folder / "python").glob("*.py"))[::10]
    commands = [
        ["check", "--no-ignore", "--select", "all"],
        ["list", "--format", "json", "fixtures"],
        *(["check", "--format", "json", file] for file in files),
        *(["match", "--count", "--engine", name, "--mode", mode, text, *files[:3]] for name, mode, text in MATCHES),
    ]
    # Threads would lose each other's counts.
    environment = os.environ | {"LLVM_PROFILE_FILE": str(counts / "%m.profraw"), "RAYON_NUM_THREADS": "1"}
    for command in commands:
        done = subprocess.run([binary, *command], cwd=folder, env=environment, capture_output=True, check=False)
        if done.returncode not in (0, 1):
            sys.exit(f"rexamine {command[0]} failed in training: {done.stderr.decode(errors='replace')}")


def guided_environment(tool: str, build: Callable[[dict[str, str]], object]) -> dict[str, str]:
    """In it, `build` is guided by a fresh profile. Another tool may name functions otherwise, and so miss it."""
    # zig cannot link the profiler's runtime.
    build(environment_with("-Cprofile-generate", *(["-Clinker=cc"] if "linux" in host() else [])))
    # Cargo sees that this file has changed, and builds again.
    profile = TARGET_DIR / "rexamine.profdata"
    with tempfile.TemporaryDirectory() as sources, tempfile.TemporaryDirectory() as counts:
        gather_sources(Path(sources))
        train(executable(), Path(sources), Path(counts))
        run(tool, "merge", "--output", profile, counts)
    return environment_with(f"-Cprofile-use={profile}")


if __name__ == "__main__":
    cargo_build(guided_environment(profile_tool() or sys.exit(NO_TOOL), cargo_build))
    print(executable())
