#!/usr/bin/env bash
# Debugs a static program under QEMU. Usage: remote.sh QEMU PROGRAM GDB-ARGUMENT...
set -euo pipefail

folder=$(mktemp -d)
timeout 60 "$1" -g "$folder/socket" "$2" &
emulator=$!
trap 'kill "$emulator" 2>/dev/null || true; rm -rf "$folder"' EXIT
while [[ ! -S $folder/socket ]] && kill -0 "$emulator"; do
  sleep 0.05
done
gdb-multiarch -batch -nx -ex "target remote $folder/socket" "${@:3}" "$2"
