"""Apache Kafka on loopback: its jars from Maven, and a KRaft cluster of one broker or more."""

import base64
import functools
import os
import socket
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from kafka import KafkaAdminClient, errors

from tests.support.maven import fetch_jars
from tests.support.ports import free_port
from tests.support.service import ROOT, until

VERSION = "4.4.0"
JARS = ROOT / "build" / f"kafka-{VERSION}"
ARTIFACTS = [f"org.apache.kafka:{name}:{VERSION}" for name in ("kafka_2.13", "kafka-tools")]
QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xverify:none"]
JAVA = ["java", "-Xmx512m", *QUICK_START, "-cp", f"{JARS}/*"]
CONTROLLER = 0
SETTINGS = {
    "auto.create.topics.enable": "false",
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 1000,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.num.partitions": 1,
    "transaction.state.log.min.isr": 1,
    "log.cleaner.backoff.ms": 500,
    "log.cleaner.dedupe.buffer.size": 4_000_000,
    "log.index.size.max.bytes": 100_000,
    "broker.heartbeat.interval.ms": 500,
    "broker.session.timeout.ms": 5000,
}


@functools.cache
def why_not():
    """What keeps Apache Kafka from running here, or None once its jars are in `build/`."""
    try:
        fetch_jars(JARS, *ARTIFACTS)
        subprocess.run([*JAVA, "--dry-run", "kafka.Kafka"], capture_output=True, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        program = getattr(error, "filename", None) or error.cmd[0]
        return (
            f"Apache Kafka needs Java 17 and Maven, and {program} is missing or failed:"
            " apt install default-jre-headless maven"
        )
    return None


def run_tool(name, *arguments):
    """One of Kafka's own command-line tools, by its class. Gives what it printed."""
    done = subprocess.run([*JAVA, name, *arguments], capture_output=True, text=True, timeout=180)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Cluster(ExitStack):
    """Brokers are numbered from 1. Node 0 is the controller, and apart so that any broker can die.

    With `users`, a second listener takes their SCRAM passwords, and they have only the rights that
    ACLs give. Anyone on the first listener may do anything.
    """

    def __init__(self, brokers=1, users=(), settings=()):
        super().__init__()
        self._users, self._extra = dict(users), dict(settings)
        self._nodes = range(0 if brokers > 1 else 1, brokers + 1)
        self._ports = {node: free_port() for node in range(brokers + 1)}
        self._processes = {}
        self.brokers = range(1, brokers + 1)
        self.address = ",".join(f"127.0.0.1:{self._ports[node]}" for node in self.brokers)
        self.sasl_address = f"127.0.0.1:{free_port()}"

    def __enter__(self):
        with ExitStack() as stack:
            self._folder = Path(stack.enter_context(TemporaryDirectory(prefix="kafka")))
            stack.callback(lambda: self.kill(*self._processes))
            cluster_id = base64.urlsafe_b64encode(b"\1" + os.urandom(15)).decode().rstrip("=")
            for node in self._nodes:
                self._format(node, cluster_id)
            self.start(*self._nodes)
            self.push(stack.pop_all())
        return self

    def start(self, *nodes):
        for node in nodes:
            with (self._folder / f"{node}.log").open("wb") as log:
                self._processes[node] = subprocess.Popen(
                    [*JAVA, "kafka.Kafka", self._folder / f"{node}.properties"],
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
        for node in set(nodes) - {CONTROLLER}:
            until(functools.partial(self._serves, node), patience=240)

    def kill(self, *nodes):
        for node in nodes:
            self._processes[node].kill()
            self._processes.pop(node).wait()

    def _serves(self, node):
        for each, process in self._processes.items():
            assert process.poll() is None, (self._folder / f"{each}.log").read_text()
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", self._ports[node])):
                time.sleep(0.1)
                return False
        try:
            with KafkaAdminClient(bootstrap_servers=f"127.0.0.1:{self._ports[node]}") as admin:
                return len(admin.describe_cluster()["brokers"]) >= len(
                    self._processes.keys() - {CONTROLLER}
                )
        except errors.KafkaError:
            return False

    def _format(self, node, cluster_id):
        path = self._folder / f"{node}.properties"
        path.write_text("".join(f"{key}={value}\n" for key, value in self._settings(node).items()))
        arguments = ["format", "--cluster-id", cluster_id, "--config", path]
        for name, password in self._users.items():
            arguments += ["--add-scram", f"SCRAM-SHA-512=[name={name},password={password}]"]
        run_tool("kafka.tools.StorageTool", *arguments)

    def _settings(self, node):
        controller, listeners = f"127.0.0.1:{self._ports[CONTROLLER]}", {}
        if node in self.brokers:
            listeners["PLAINTEXT"] = f"127.0.0.1:{self._ports[node]}"
        if node == self._nodes[0]:
            listeners["CONTROLLER"] = controller
        roles = [{"PLAINTEXT": "broker", "CONTROLLER": "controller"}[name] for name in listeners]
        security = {}
        if self._users:
            listeners["SASL"] = self.sasl_address
            security = {
                "sasl.enabled.mechanisms": "SCRAM-SHA-512",
                "listener.name.sasl.scram-sha-512.sasl.jaas.config": (
                    "org.apache.kafka.common.security.scram.ScramLoginModule required;"
                ),
                "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
                "super.users": "User:ANONYMOUS",
            }
        return {
            "node.id": node,
            "process.roles": ",".join(roles),
            "log.dirs": self._folder / str(node),
            "listeners": ",".join(f"{name}://{at}" for name, at in listeners.items()),
            "listener.security.protocol.map": (
                "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL:SASL_PLAINTEXT"
            ),
            "controller.listener.names": "CONTROLLER",
            "controller.quorum.voters": f"{self._nodes[0]}@{controller}",
            "offsets.topic.replication.factor": len(self.brokers),
            "transaction.state.log.replication.factor": len(self.brokers),
            **SETTINGS,
            **security,
            **self._extra,
        }
