"""Runs kit-diff, sends it a signal if one is named, and prints what it left behind.

Usage: check_cleanup.py SCRATCH SIGNAL|none ARGUMENT...
Every process of the run is recognised by a mark in its environment.
"""

import os
import shutil
import signal
import subprocess
import sys
import time
import uuid
from pathlib import Path

scratch, signal_name, arguments = Path(sys.argv[1]), sys.argv[2], sys.argv[3:]
mark = uuid.uuid4().hex


def survivors():
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            if mark.encode() in (entry / "environ").read_bytes():
                found.append(entry.name)
        except OSError:
            pass
    return found


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)


def has_started():
    return any(Path(folder, "started").exists() for folder, _, _ in os.walk(scratch))


shutil.rmtree(scratch, ignore_errors=True)
scratch.mkdir(parents=True)
signal.signal(signal.SIGINT, signal.SIG_DFL)
environment = dict(os.environ, TMPDIR=str(scratch), CLEANUP_MARK=mark)
command = subprocess.Popen(["kit-diff", *arguments], env=environment, start_new_session=True)
if signal_name != "none":
    wait_until(has_started)
    # To the whole group, as a terminal does.
    os.killpg(command.pid, signal.Signals[signal_name])
status = command.wait()
if signal_name == "SIGKILL":
    # It had no chance to wait for its workers.
    wait_until(lambda: not survivors())
print(f"status {status}, {len(survivors())} processes, {len(os.listdir(scratch))} files")
