#!/usr/bin/env python3
"""Builds the wheel for this machine. From every wheel of this version in the output folder it then makes
the npm package, the VS Code extension, an archive for each platform, and their checksums."""

import argparse
import hashlib
import importlib.util
import io
import json
import shutil
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from dataclasses import dataclass
from pathlib import Path

import training
from programs import ROOT, run

MANIFEST = tomllib.loads((ROOT / "Cargo.toml").read_text(encoding="utf-8"))
CRATE = MANIFEST["package"] | MANIFEST["workspace"]["package"]
VERSION: str = CRATE["version"]

# From the ends of a wheel's platform tag to Node's names.
SYSTEMS = {
    "manylinux": ("linux", "-gnu"),
    "linux": ("linux", "-gnu"),
    "musllinux": ("linux", "-musl"),
    "macosx": ("darwin", ""),
    "win": ("win32", ""),
}
PROCESSORS = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64", "arm64": "arm64"}


@dataclass(frozen=True, order=True)
class Binary:
    platform: str
    libc: str
    name: str
    content: bytes

    @classmethod
    def of(cls, wheel: Path) -> "Binary":
        tag = wheel.stem.rsplit("-", 1)[1]
        system = next((value for start, value in SYSTEMS.items() if tag.startswith(start)), None)
        processor = next((value for end, value in PROCESSORS.items() if tag.endswith(end)), None)
        if system is None or processor is None:
            sys.exit(f"{wheel.name}: no platform is known for the tag {tag}")
        name = "rexamine.exe" if system[0] == "win32" else "rexamine"
        with zipfile.ZipFile(wheel) as archive:
            content = archive.read(f"rexamine-{VERSION}.data/scripts/{name}")
        return cls(f"{system[0]}-{processor}", system[1], name, content)


def build_wheel(out: Path, target: str | None) -> None:
    target = target or training.host()
    flags = ["--target", target]
    if "linux" in target:
        if importlib.util.find_spec("ziglang") or shutil.which("zig"):
            flags += ["--zig", "--compatibility", "musllinux_1_2" if "musl" in target else "manylinux_2_17"]
        else:
            print("Without `pip install ziglang` the wheel needs a C library as new as this one.", file=sys.stderr)

    def build(environment: dict[str, str] | None, *options: str | Path) -> None:
        run("maturin", "build", "--release", *flags, *options, env=environment)

    guided, tool = None, training.profile_tool()
    # A profile needs a run of the executable, so only this machine's own platform gets one.
    if target == training.host() and tool:
        unchecked = ("--auditwheel", "skip", "--out", str(training.TARGET_DIR / "instrumented"))
        guided = training.guided_environment(tool, lambda environment: build(environment, *unchecked))
    elif target == training.host():
        print(f"{training.NO_TOOL} This one will be slower.", file=sys.stderr)
    build(guided, "--out", out)


def bundle(folder: Path, binaries: list[Binary]) -> None:
    """Adds the licence, and bin/PLATFORM/rexamine for each platform."""
    shutil.copy(ROOT / "LICENSE", folder)
    # musl sorts after glibc and replaces it: that build is static, and runs on either.
    for binary in sorted(binaries):
        path = folder / "bin" / binary.platform / binary.name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(binary.content)
        path.chmod(0o755)


def pack_npm(out: Path, binaries: list[Binary], folder: Path) -> None:
    """One package for all platforms. It depends on nothing, so installing it asks no registry for any name."""
    manifest = {key: CRATE[key] for key in ("name", "version", "description", "license", "keywords")} | {
        "bin": {"rexamine": "rexamine.cjs"},
        "engines": {"node": ">=18"},
        # Yarn must unpack it to run it.
        "preferUnplugged": True,
    }
    (folder / "package.json").write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
    shutil.copy(ROOT / "packaging" / "npm" / "rexamine.cjs", folder)
    shutil.copy(ROOT / "README.md", folder)
    bundle(folder, binaries)
    run("npm", "pack", "--loglevel=warn", "--pack-destination", out, cwd=folder)


def pack_extension(out: Path, binaries: list[Binary], folder: Path) -> None:
    source = ROOT / "editors" / "vscode"
    shutil.copytree(source, folder, ignore=shutil.ignore_patterns("node_modules"), dirs_exist_ok=True)
    shutil.copy(ROOT / "rexamine.schema.json", folder)
    bundle(folder, binaries)
    run("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error", cwd=folder)
    run("npm", "version", VERSION, "--allow-same-version", "--no-git-tag-version", cwd=folder)
    vsix = out / f"rexamine-{VERSION}.vsix"
    run("npx", "--no", "vsce", "package", "--allow-missing-repository", "--out", vsix, cwd=folder)


def pack_archives(out: Path, binaries: list[Binary]) -> None:
    """What the Action downloads, with the digest that tells it whether they are of its own sources."""
    for binary in binaries:
        with tarfile.open(out / f"rexamine-{binary.platform}{binary.libc}.tar.gz", "w:gz", compresslevel=6) as archive:
            for name, content, mode in (
                (binary.name, binary.content, 0o755),
                ("LICENSE", (ROOT / "LICENSE").read_bytes(), 0o644),
            ):
                member = tarfile.TarInfo(name)
                member.size, member.mode = len(content), mode
                archive.addfile(member, io.BytesIO(content))
    (out / "SOURCES").write_bytes(run("bash", "packaging/action.sh", "digest").encode())


def write_checksums(out: Path) -> None:
    files = sorted(path for path in out.iterdir() if path.is_file() and path.name != "SHA256SUMS")
    lines = [f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in files]
    (out / "SHA256SUMS").write_bytes("".join(lines).encode())


def build_packages(out: Path) -> None:
    binaries = [Binary.of(wheel) for wheel in sorted(out.glob(f"rexamine-{VERSION}-*.whl"))]
    if not binaries:
        sys.exit(f"{out} holds no wheel of version {VERSION}")
    for pack in (pack_npm, pack_extension):
        with tempfile.TemporaryDirectory() as folder:
            pack(out, binaries, Path(folder))
    pack_archives(out, binaries)
    write_checksums(out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "target" / "dist", help="default: target/dist")
    parser.add_argument("--target", help="a Rust target to build for, in place of this machine")
    parser.add_argument("--only", choices=["wheel", "packages"], help="do only the first half, or the second")
    options = parser.parse_args()
    out: Path = options.out.resolve()
    if options.only != "packages":
        build_wheel(out, options.target)
    if options.only != "wheel":
        build_packages(out)
    print(f"The packages are in {out}")


if __name__ == "__main__":
    main()
