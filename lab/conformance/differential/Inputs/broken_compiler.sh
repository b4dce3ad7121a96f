#!/bin/sh
# A compiler that fails in the way that its first argument names.
manner=$1
shift
case $manner in
  crashes) kill -SEGV $$ ;;
  reports-crash) echo "x.c:1:1: internal compiler error: in frob" >&2; exit 1 ;;
  writes-nothing) exit 0 ;;
  hangs) exec sleep 1000 ;;
  knows-no-flags)
    case "$*" in *" -f"*) echo "error: unknown flag" >&2; exit 1 ;; esac
    exec gcc "$@" ;;
esac
