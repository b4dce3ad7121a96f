#!/usr/bin/env bash
# Fails unless each program prints its `.expected` when kit assembles and links GCC's `-O2 -S`.
# Usage: gcc_output.sh SCRATCH_PREFIX TRIPLE RUNNER SOURCE...
set -euo pipefail
scratch=$1

for source in "${@:4}"; do
  "$2-gcc" -O2 -w -S "$source" -o "$scratch.s"
  kit cc "--target=$2" -static "$scratch.s" -lm -o "$scratch.program"
  "$3" "$scratch.program" | diff "${source%.c}.expected" -
done
