#!/usr/bin/env bash
# The steps of action.yml. Inputs arrive in INPUT_* variables, and nowhere else.
# It must run on macOS's bash 3.2.
set -euo pipefail

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

sum=(sha256sum)
command -v sha256sum >/dev/null || sum=(shasum -a 256)

# Of all that goes into the binary. hashFiles() sees only the workspace, and the action is beside it.
digest() {
    # Git for Windows marks each name with a star.
    (cd "$checkout" && find Cargo.toml Cargo.lock crates rules src -type f -exec "${sum[@]}" {} +) |
        sed 's/ \*/  /' | LC_ALL=C sort | "${sum[@]}" | cut -d ' ' -f 1
}

archive_name() {
    local system libc='' processor=x64
    [[ $RUNNER_ARCH == X64 ]] || processor=$(tr '[:upper:]' '[:lower:]' <<<"$RUNNER_ARCH")
    case $RUNNER_OS in
    macOS) system=darwin ;;
    Windows) system=win32 ;;
    *) system=linux libc=-musl ;;
    esac
    if [[ -n $libc ]] && getconf GNU_LIBC_VERSION >/dev/null 2>&1; then libc=-gnu; fi
    echo "rexamine-$system-$processor$libc.tar.gz"
}

# Gives the HTTP status, or 000 if there was no whole answer.
fetch() {
    local status
    status=$(curl --silent --show-error --location --retry 2 --connect-timeout 20 --max-time 300 \
        --write-out '%{http_code}' --output "$folder/$2" "$1/$2") || status=000
    echo "$status"
}

refuse() {
    echo "::error::$1 Run the job again, or install rexamine in an earlier step."
    exit 2
}

# Fails if the action's own repository has no release of these very sources for this platform. The
# digest decides, not the name of the ref, so a commit or a moving tag gets its release too.
download() {
    local sources=$1 version address archive status expected
    [[ -n ${ACTION_REPOSITORY:-} ]] && command -v curl >/dev/null || return 1
    version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$checkout/Cargo.toml")
    address=$GITHUB_SERVER_URL/$ACTION_REPOSITORY/releases/download/v$version
    archive=$(archive_name)
    mkdir -p "$folder/bin"
    status=$(fetch "$address" SOURCES)
    [[ $status == 200 || $status == 404 ]] ||
        echo "::warning::Cannot look for rexamine's release (HTTP status $status), so it is built from source."
    [[ $status == 200 && $(<"$folder/SOURCES") == "$sources" ]] || return 1

    [[ $(fetch "$address" SHA256SUMS) == 200 ]] || refuse "Cannot download the checksums of rexamine $version."
    status=$(fetch "$address" "$archive")
    expected=$(awk -v name="$archive" '$2 == name { print $1 }' "$folder/SHA256SUMS")
    [[ $status != 404 || -n $expected ]] || return 1
    [[ $status == 200 ]] || refuse "Cannot download $archive (HTTP status $status)."
    [[ -n $expected && $("${sum[@]}" <"$folder/$archive") == "$expected "* ]] ||
        refuse "$archive does not match its checksum."
    # From inside, since tar takes a Windows drive for a host.
    (cd "$folder/bin" && tar -xzf "../$archive") || refuse "Cannot unpack $archive."
}

# Says whether there is a binary, and otherwise where a build is kept and under which cache key.
locate() {
    local sources
    if command -v rexamine >/dev/null || { sources=$(digest) && download "$sources"; }; then
        echo "installed=true" >>"$GITHUB_OUTPUT"
        return
    fi
    {
        echo "installed=false"
        echo "folder=$folder"
        # The image is part of the key, since a binary needs the C library that it was built with.
        echo "key=rexamine-$RUNNER_OS-$RUNNER_ARCH-${ImageOS:-other}-$sources"
    } >>"$GITHUB_OUTPUT"
}

build() {
    if ! command -v cargo >/dev/null; then
        echo "::error::rexamine is not on PATH, has no release to download, and there is no cargo to build it. Install one of them in an earlier step."
        exit 2
    fi
    # From the action's own folder, so that the scanned project's toolchain and cargo settings do not apply.
    cd "$checkout"
    local features=--all-features
    command -v make >/dev/null || features=--no-default-features
    cargo install --locked --no-track --force "$features" --path . --root "$folder"
}

scan() {
    local binary line words
    binary=$(command -v rexamine || echo "$folder/bin/rexamine")

    local arguments=(check --format github "--summary-file=$GITHUB_STEP_SUMMARY" "--counts-file=$GITHUB_OUTPUT")
    [[ -z ${INPUT_FAIL_ON:-} ]] || arguments+=("--fail-on=$INPUT_FAIL_ON")
    [[ -z ${INPUT_CONFIG:-} ]] || arguments+=("--config=$INPUT_CONFIG")
    [[ -z ${INPUT_BASELINE:-} ]] || arguments+=("--baseline=$INPUT_BASELINE")
    if [[ -n ${INPUT_SARIF_FILE:-} ]]; then
        mkdir -p -- "$(dirname -- "$INPUT_SARIF_FILE")"
        arguments+=("--sarif-file=$INPUT_SARIF_FILE")
    fi

    arguments+=(--)
    # Without blank lines and indentation, so that a block of one line is a single line.
    local paths
    paths=$(tr -d '\r' <<<"${INPUT_PATHS:-.}" | sed 's/^[[:space:]]*//; s/[[:space:]]*$//; /^$/d')
    if [[ $paths == *$'\n'* || -e $paths ]]; then
        while read -r line; do
            arguments+=("$line")
        done <<<"$paths"
    else
        read -r -a words <<<"$paths"
        arguments+=(${words[@]+"${words[@]}"})
    fi

    # The runner reads workflow commands from standard error too, and messages there quote paths
    # and inputs. So they are shown afterwards, with commands switched off.
    local messages token status=0
    messages=$(mktemp "$RUNNER_TEMP/rexamine.XXXXXX")
    "$binary" "${arguments[@]}" 2>"$messages" || status=$?
    token=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
    echo "::stop-commands::$token"
    cat "$messages"
    printf '\n::%s::\n' "$token"
    rm -f "$messages"
    if ((status > 1)); then
        echo "::error::rexamine could not check the code; the reason is in this step's log."
    fi
    exit "$status"
}

case ${1:-} in
digest) digest ;;
locate | build | scan)
    folder=$RUNNER_TEMP/rexamine
    "$1"
    ;;
*)
    echo "usage: action.sh digest|locate|build|scan" >&2
    exit 2
    ;;
esac
