#!/bin/sh
# tcc with one planted fault, which the first argument names. The second is the source.
fault=$1
source=$2
shift 2
case $fault in
  wrong)
    sed 's/>>/<</' "$source" > "$TMPDIR/changed.c"
    source=$TMPDIR/changed.c
    ;;
  crash)
    if grep -q '>>' "$source"; then
      kill -SEGV $$
    fi
    ;;
  refuse)
    if grep -q '>>' "$source"; then
      echo "$source:1:1: error: no shifts here" >&2
      exit 1
    fi
    ;;
esac
exec tcc -w "$source" "$@"
