"""A Ray cluster of several nodes, all on this machine's loopback."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil

from placegraph.cluster.runtime import private_environment, private_home
from tests.service.harness import send

OWN_MOUNTS = ["unshare", "--map-root-user", "--mount"]
# `ray start` refuses a second node while Ray is kept on loopback; Ray's own test cluster does not.
_ADD_NODES = """
import ctypes, json, subprocess, sys
from ray.cluster_utils import Cluster
cluster, sizes = Cluster(), {"num_cpus": 1, "object_store_memory": 10**8, "node_ip_address": "127.0.0.1"}
for line in sys.stdin:
    if disk := json.loads(line):
        # Nodes that were started earlier stay in their own mount namespaces.
        assert ctypes.CDLL(None).unshare(0x20000) == 0
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=%(mb)dm" % disk, "own", disk["at"]], check=True)
    head = {"include_dashboard": False}
    node = cluster.add_node(**sizes, **({} if cluster.head_node else head))
    print(cluster.address, node.all_processes["raylet"][0].process.pid, flush=True)
"""


def family_of(process):
    return {process, *(child.pid for child in psutil.Process(process).children(recursive=True))}


class RayCluster:
    def __init__(self, owner, environment, own_disk):
        self._owner, self.environment, self._own_disk = owner, environment, own_disk
        self.head = self.add_node()

    def add_node(self):
        """Returns the node's process."""
        print(json.dumps(self._own_disk), file=self._owner.stdin, flush=True)
        self.address, process = self._owner.stdout.readline().split()
        return int(process)

    def kill_head(self):
        servers = [
            each.pid for each in psutil.Process(self._owner.pid).children() if each.name() == "gcs_server"
        ]
        assert servers
        send(signal.SIGKILL, servers)


@contextmanager
def ray_cluster(own_disk=None, **settings):
    """With `own_disk`, each node sees at the folder `at` an empty disk of its own, of `mb` megabytes."""
    wrapper = OWN_MOUNTS if own_disk else []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with private_home() as home:
        environment = private_environment(home) | {"RAY_TMPDIR": str(home)} | settings
        with subprocess.Popen(
            [*wrapper, sys.executable, "-c", _ADD_NODES], env=os.environ | environment, **pipes
        ) as owner:
            try:
                yield RayCluster(owner, environment, own_disk)
            finally:
                send(signal.SIGKILL, family_of(owner.pid))
