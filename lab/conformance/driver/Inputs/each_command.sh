#!/usr/bin/env bash
# Tries --help and --version on the named commands, and on the subcommands that they list.
set -euo pipefail

try() {
  echo "$*"
  grep -qi '^examples\?:' <<<"$("$@" --help)"
  grep -q '[0-9]\.[0-9]\+\.[0-9]' <<<"$("$@" --version)"
}

for command in "$@"; do
  try "$command"
  for name in $("$command" --help | sed -n '/^[Cc]ommands:/,/^$/s/^  \([a-z-]*\) .*/\1/p'); do
    try "$command" "$name"
  done
done
