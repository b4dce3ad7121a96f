#!/usr/bin/env bash
# Fails unless `kit cc -S` then `kit as` gives the sections, relocations and symbols of `kit cc -c`.
# Usage: round_trip.sh SCRATCH_PREFIX TRIPLE FLAG SOURCE...
set -euo pipefail
scratch=$1
flags=("--target=$2" "$3")

describe() {
  # The tables of symbols and relocations are compared as text, since their order may differ.
  llvm-objdump -s -r "$1" |
    awk '/^(Contents|RELOCATION)/ { section = $0 } section && NF { print section, $0 }' |
    grep -vE '^Contents of section \.(rela|symtab|strtab|shstrtab)' | sort
  llvm-nm -S "$1"
}

for source in "${@:4}"; do
  kit cc "${flags[@]}" -w -c "$source" -o "$scratch.direct.o"
  kit cc "${flags[@]}" -w -S "$source" -o "$scratch.s"
  kit as "--target=$2" "$scratch.s" -o "$scratch.assembled.o"
  diff <(describe "$scratch.direct.o") <(describe "$scratch.assembled.o")
done
