#!/usr/bin/env bash
# Drives the language server from a headless Neovim, set up as docs/editors.md says.
# Usage: neovim.sh BINARY. Needs nvim, 0.7 or later.
set -euo pipefail

binary=$(realpath "$1")
here=$(realpath "$(dirname "$0")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

mkdir bin
ln -s "$binary" bin/rexamine
# The last Lua block of the page is the one for every version.
awk '/^```/ { inside = 0 } inside { block = block $0 "\n" } /^```lua/ { inside = 1; block = "" }
     END { printf "%s", block }' "$here/../../docs/editors.md" >init.lua
cp "$here/neovim.lua" session.lua

export PATH="$scratch/bin:$PATH"
export XDG_CONFIG_HOME=$scratch XDG_DATA_HOME=$scratch XDG_CACHE_HOME=$scratch XDG_STATE_HOME=$scratch
timeout 300 nvim --headless -n -i NONE -u init.lua -c 'luafile session.lua' -c 'cquit' </dev/null
