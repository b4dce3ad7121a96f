"""Starts a Slurm cluster of one node, submits a campaign to it, and requeues the shards halfway.

Usage: slurm_cluster.py KIT-FUZZ-SUBMIT-OPTION...
Run it as the first process of namespaces of its own: the daemons then reach nothing else, and end
with it. The campaign's compiler waits while the file `hold` exists, and says so in `held`.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CONFIGURATION = """
ClusterName=kit
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
MessageTimeout=60
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES State=UP
"""


def output_of(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def wait_until(what, condition):
    deadline = time.monotonic() + 240
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"still waiting for {what}; the logs are in {Path.cwd()}")
        time.sleep(0.2)


def start(*command):
    with open(f"{command[0]}.log", "w") as log:
        subprocess.Popen(command, stdout=log, stderr=log)


def start_cluster(folder):
    output_of("ip", "link", "set", "lo", "up")
    # The C library looks up no name unless the machine has an address besides 127.0.0.1.
    output_of("ip", "address", "add", "127.0.0.2/8", "dev", "lo")

    key = folder / "munge.key"
    key.write_bytes(os.urandom(128))
    key.chmod(0o600)
    files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
    start("munged", "--foreground", f"--socket={folder}/munge.socket", *files)
    wait_until("munged", (folder / "munge.socket").exists)

    (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    start("slurmctld", "-D")
    start("slurmd", "-D", "-N", "localhost")
    state = ["sinfo", "--noheader", "--format=%t"]
    wait_until("the node", lambda: subprocess.run(state, capture_output=True).stdout == b"idle\n")


def jobs(*options):
    return output_of("squeue", "--noheader", "--array", *options).splitlines()


def main(options):
    Path("hold").touch()
    reply = output_of("kit-fuzz", "submit", *options)
    print(reply, end="")
    array = reply.split()[1].rstrip(":")

    wait_until("both shards", lambda: Path("held").exists() and len(open("held").readlines()) == 2)
    print(*jobs("--name=kit-fuzz-merge", "--format=%j %T %E"))
    output_of("scontrol", "requeue", array)
    wait_until("the requeue", lambda: len(jobs("--name=kit-fuzz", "--states=PENDING")) == 2)
    Path("hold").unlink()
    wait_until("the jobs", lambda: not jobs())
    for job in sorted(jobs("--states=all", "--Format=Name,State,RestartCnt")):
        print(*job.split())


if os.getpid() != 1:
    sys.exit("run this in namespaces of its own")
if child := os.fork():
    # Slurm waits for every process of a job to go, so the first process must reap the orphans.
    while (ended := os.wait())[0] != child:
        pass
    sys.exit(os.waitstatus_to_exitcode(ended[1]))

os.environ["PATH"] += ":/usr/sbin:/sbin"
# The name of a socket must be short, and munged wants it in a folder that all may enter.
with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as name:
    Path(name).chmod(0o755)
    start_cluster(Path(name))
    main(sys.argv[1:])
