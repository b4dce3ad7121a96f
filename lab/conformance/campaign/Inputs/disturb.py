"""Runs one campaign undisturbed and one that is stopped again and again, and compares their stores.

Usage: disturb.py kill|interrupt|fill FOLDER KIT-FUZZ-RUN-OPTION...
`fill` mounts a small disk, so it needs namespaces of its own.
"""

import os
import random
import signal
import sqlite3
import subprocess
import sys
import time
import uuid
from contextlib import closing
from pathlib import Path

manner, folder, options = sys.argv[1], Path(sys.argv[2]), sys.argv[3:]
KILLS = 20
# The rest of a store is times.
TABLES = ("campaign", "checked", "counts", "specimens", "lane_reports")
CONFIRMED = "SELECT part, seed, program FROM specimens WHERE state = 'new'"

mark = uuid.uuid4().hex
scratch = folder / "scratch"
scratch.mkdir(parents=True)
signal.signal(signal.SIGINT, signal.SIG_DFL)


def start(name):
    return subprocess.Popen(
        ["kit-fuzz", "run", "--out", folder / name, *options],
        env=dict(os.environ, TMPDIR=str(scratch), CAMPAIGN_MARK=mark),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def survivors():
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            found += [entry.name] if mark.encode() in (entry / "environ").read_bytes() else []
        except OSError:
            pass
    return found


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def query(name, statement):
    if not (folder / name / "campaign.sqlite").exists():
        return set()
    with closing(sqlite3.connect(folder / name / "campaign.sqlite", timeout=60)) as store:
        has_tables = store.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] != 0
        return set(store.execute(statement)) if has_tables else set()


def contents(name):
    files = {path.name: path.read_bytes() for path in (folder / name / "findings").iterdir()}
    return {"files": files} | {table: query(name, f"SELECT * FROM {table}") for table in TABLES}


def kill_often(name, longest_seconds, recorded):
    """Returns whether every kill came before the end of the run."""
    for _ in range(KILLS):
        command = start(name)
        time.sleep(random.uniform(0, longest_seconds))
        random.choice([os.kill, os.killpg])(command.pid, signal.SIGKILL)
        command.communicate()
        wait_until(lambda: not survivors())
        recorded |= query(name, CONFIRMED)
        if query(name, "SELECT run FROM campaign WHERE is_run_finished AND run > 0"):
            return False
    return True


def kill(calm_seconds, recorded):
    longest_seconds = 2 * calm_seconds / KILLS
    while not kill_often(name := f"killed-{longest_seconds:.4f}", longest_seconds, recorded):
        longest_seconds /= 2
    print(f"killed {KILLS} times")
    return name


def interrupt(_, recorded):
    command = start("interrupted")
    wait_until(lambda: query("interrupted", "SELECT * FROM checked"))
    # To the whole group, as a terminal does.
    os.killpg(command.pid, signal.SIGINT)
    print(f"status {command.wait()}, {len(survivors())} processes")
    recorded |= query("interrupted", CONFIRMED)
    return "interrupted"


def fill(_, recorded):
    disk = folder / "disk"
    disk.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=4k", "none", disk], check=True)
    needed = (folder / "calm" / "campaign.sqlite").stat().st_size
    errors = set()
    # Beside the store there must be room for its journal and the findings.
    for share in (0.4, 0.8, 1, 1.1, 100):
        command = start("disk/full")
        message = command.communicate()[1]
        assert command.returncode == 2 and ("full" in message or "space" in message), message
        errors.add(message.strip().replace(str(folder), ""))
        subprocess.run(["mount", "-o", f"remount,size={int(share * needed)}", disk], check=True)
        recorded |= query("disk/full", CONFIRMED)
    print(*sorted(errors), sep="\n")
    return "disk/full"


began = time.monotonic()
calm = start("calm")
calm.communicate()
recorded = set()
name = {"kill": kill, "interrupt": interrupt, "fill": fill}[manner](
    time.monotonic() - began, recorded
)
last = start(name)
last.communicate()

expected, found = contents("calm"), contents(name)
print(f"status {calm.returncode} and {last.returncode}")
print("tables that differ:", [table for table in expected if expected[table] != found[table]])
print("specimens:", len(found["specimens"]), "lost:", len(recorded - query(name, CONFIRMED)))
print(f"left behind: {len(survivors())} processes, {len(os.listdir(scratch))} scratch folders")
