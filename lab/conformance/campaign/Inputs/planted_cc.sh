#!/bin/sh
# A compiler with the faults that the file in the first argument names. The second is the source.
faults=$1
source=$2
shift 2
listed=
while read -r fault; do
  listed="$listed <$fault>"
done <"$faults"
has() {
  [ "${listed#*<"$1">}" != "$listed" ]
}
refuse() {
  echo "$source:1:1: error: $1" >&2
  exit 1
}
if has no-goto && grep -qw goto "$source"; then
  refuse "goto is not written yet"
fi
if has no-union && grep -qw union "$source"; then
  refuse "unions are not written yet"
fi
if has markup; then
  printf '%s:1:1: error: </pre><script>document.title=1</script> <img src=//x> ]]> &lt; \001\377\n' \
    "$source" >&2
  exit 1
fi
if has once; then
  : >"$faults"
  kill -SEGV $$
fi
if has log; then
  cksum <"$source" >>compiled
fi
# Its own shard's ninth program comes after the first two batches.
if has hold && [ -e hold ] && echo >>"seen-$SLURM_ARRAY_TASK_ID" &&
  [ "$(wc -l <"seen-$SLURM_ARRAY_TASK_ID")" -gt 8 ]; then
  echo >>held
  sleep 1000
fi
exec kit cc -w "$source" "$@"
