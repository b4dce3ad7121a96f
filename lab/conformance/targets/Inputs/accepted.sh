#!/usr/bin/env bash
# Fails unless, at each level, llvm-readobj reads kit's objects of the sample program with no
# complaint, and `kit cc -S` then `kit as` gives the very same files.
# It leaves PREFIX-LEVEL.NAME.o and .s. Usage: accepted.sh PREFIX TRIPLE
set -euo pipefail
inputs=$(dirname "$0")

for level in -O0 -O2; do
  for name in features other_half; do
    stem=$1$level.$name
    kit cc "--target=$2" $level -c "$inputs/$name.c" -o "$stem.o"
    llvm-readobj --all --unwind "$stem.o" 2>&1 >"$stem.txt" | diff /dev/null -
    kit cc "--target=$2" $level -S "$inputs/$name.c" -o "$stem.s"
    kit as "--target=$2" "$stem.s" -o "$stem.again.o"
    cmp "$stem.o" "$stem.again.o"
  done
done
