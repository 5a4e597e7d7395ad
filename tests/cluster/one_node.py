"""A real Slurm of one node, in network and mount namespaces of its own.

Nothing of it can be reached from outside, and a Slurm that the machine may have is left alone: the
configuration is laid over /etc/slurm within the namespace only.
"""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

PROGRAMS = ["ip", "munged", "nsenter", "sbatch", "slurmctld", "slurmd", "unshare"]

CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=task=1
JobAcctGatherParams=OverMemoryKill
ReturnToService=2
KillWait=2
MessageTimeout=60
MinJobAge=3600
NodeName={host} NodeAddr=127.0.0.1 CPUs=6 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
PartitionName=long Nodes=ALL MaxTime=INFINITE State=UP
"""

# Slurm resolves no address unless the machine has one other than 127.0.0.1.
SET_UP = """
ip link set lo up && ip address add 127.0.0.2/8 dev lo && mount --bind "$0/etc" /etc/slurm &&
echo ready && exec cat
"""


class Cluster:
    def __init__(self, folder, namespace_pid):
        self.folder, self._pid = folder, namespace_pid

    def inside(self, *command, cwd="/"):
        """The command line that runs `command` on the cluster's node."""
        enter = ["nsenter", f"--target={self._pid}", "--net", "--mount", "env", f"--chdir={cwd}"]
        return [*enter, "--unset=SLURM_CONF", *map(str, command)]

    def call(self, *command):
        done = subprocess.run(self.inside(*command), capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def jobs(self, folder, *fields):
        """These fields of squeue for every job submitted from `folder`, oldest first."""
        columns = ",".join(f"{field}:|" for field in ("WorkDir", *fields))
        lines = self.call("squeue", "--states=all", "--noheader", "--sort=i", "-O", columns)
        rows = [line.split("|")[:-1] for line in lines.splitlines()]
        return [row[1:] for row in rows if row[0] == str(folder)]


@contextmanager
def one_node_cluster():
    missing = [program for program in PROGRAMS if not shutil.which(program)]
    assert not missing, f"{missing} not found: install the packages that .ci/run lists"
    assert os.geteuid() == 0, "starting Slurm takes root"
    with ExitStack() as stack:
        # Not under pytest's folder, as the path of a socket must be short.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        _configure(folder)
        namespace = ["unshare", "--net", "--mount", "sh", "-c", SET_UP, folder]
        holder = _start(stack, namespace, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert holder.stdout.readline() == b"ready\n", "could not make the namespaces"
        cluster = Cluster(folder, holder.pid)
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "log", "pid", "seed")]
        _start(stack, cluster.inside("munged", "-F", "-f", f"-S{folder}/munge.socket", *files))
        _wait_until((folder / "munge.socket").exists, "munged to start")
        for daemon in ("slurmctld", "slurmd"):
            _start(stack, cluster.inside(daemon, "-D"))
        _wait_until(lambda: "idle" in cluster.call("sinfo"), "the node to come up")
        try:
            yield cluster
        finally:
            if jobs := cluster.call("squeue", "--noheader", "--format=%i").split():
                cluster.call("scancel", *jobs)
            _wait_until(lambda: not cluster.call("squeue", "--noheader"), "the jobs to end")


def _configure(folder):
    folder.chmod(0o755)
    for name in ("etc", "spool", "state"):
        (folder / name).mkdir()
    host = socket.gethostname().partition(".")[0]
    (folder / "etc/slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder))
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))


def _start(stack, command, **streams):
    streams = streams or {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = stack.enter_context(subprocess.Popen(command, **streams))
    stack.callback(process.terminate)
    return process


def _wait_until(condition, what):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
