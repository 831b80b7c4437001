#!/usr/bin/env bash
# The steps of the workflows in .github. It must run on macOS's bash 3.2.
set -euo pipefail
cd "$(dirname "$0")/.."

dist=${DIST:-target/dist}

manifest() {
    sed -n "s/^$1 = \"\(.*\)\"/\1/p" Cargo.toml
}

# Makes the oldest Rust that is supported the default, with any targets named.
toolchain() {
    local version
    version=$(manifest rust-version)
    rustup toolchain install "$version" --profile minimal --component clippy,llvm-tools,rustfmt --no-self-update
    rustup default "$version"
    (($# == 0)) || rustup target add "$@"
}

# The Action looks for the release that is named after its version.
check_tag() {
    if [[ $1 != "v$(manifest version)" ]]; then
        echo "the tag is $1, but Cargo.toml has version $(manifest version)" >&2
        exit 1
    fi
}

wheel() {
    local tools='^(maturin|ziglang)=='
    [[ $1 == *linux* ]] || tools='^maturin=='
    grep -E "$tools" .ci/requirements.txt | xargs python -m pip install --quiet
    python packaging/build.py --only wheel --target "$1" --out "$dist"
}

# Runs the executable of the wheel. It is unpacked by hand, since pip refuses one for musl here.
try_wheel() {
    local status=0 report
    unpacked=$(mktemp -d)
    trap 'rm -rf "$unpacked"' EXIT
    python -m zipfile --extract "$dist"/*.whl "$unpacked"
    local scripts=("$unpacked"/*.data/scripts/*)
    chmod +x "${scripts[0]}"
    report=$("${scripts[0]}" check --format short --stdin-filename a.js <<<'/^(?:a+)+$/.test(s);') || status=$?
    echo "$report"
    [[ $status == 1 && $report == *exponential-backtracking* ]]
}

publish() {
    (cd "$dist" && sha256sum --check --quiet SHA256SUMS)
    gh release create "$1" --verify-tag --generate-notes -- "$dist"/*
}

case ${1:-} in
toolchain | check_tag | wheel | try_wheel | publish) "$@" ;;
*)
    echo "usage: release.sh toolchain [TARGET] | check_tag TAG | wheel TARGET | try_wheel | publish TAG" >&2
    exit 2
    ;;
esac
