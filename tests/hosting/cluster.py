"""The S3 overlay on one machine. Every command and setting is read from the manifests.

Only these change: addresses become 127.0.0.1 with free ports, folders move under one root, moto
stands in for S3, and workers start the flow run's command as a process and not as a Job.
"""

import contextlib
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx
from hosting.manifests import Manifests, image_environment
from hosting.rig import TOKEN, Prefect, Process, answers, certificates, free_port, tool

from headland_core.wire import SERVICES

LOGIN, PASSWORD = "team:a-password", "another1password"


class Cluster:
    def __init__(self, root, stack):
        self.root, self._stack, self.manifests = root, stack, Manifests("s3")
        self.workspace = root / "workspace"
        self._moved = {"0.0.0.0": "127.0.0.1"}
        self._moved |= {name: f"{root}{name}" for name in ("/workspace", "/secrets", "/settings")}
        self._moved["/tmp"] = f"{root}/tmp"
        for name in ("workspace/inputs", "workspace/models", "settings", "tmp"):
            (root / name).mkdir(parents=True)
        settings = self.manifests.all("ConfigMap")["headland"]["data"]
        certificates(root / "secrets" / "tls", settings["HEADLAND_TLS_NAME"])
        self._secrets = {
            "headland": {"token": TOKEN, "login": LOGIN, "postgres-password": PASSWORD},
            "headland-s3": self._start_s3(settings["HEADLAND_STORE"].split("/")[2]),
        }
        self._start_postgres()
        server = self._start_prefect()
        self.services = self._start_services()
        server.until(lambda: answers(f"{self.url}/api/ready"), "Prefect")
        self.api = Prefect(self.url, LOGIN)

    def local(self, text):
        pattern = "|".join(map(re.escape, sorted(self._moved, key=len, reverse=True)))
        return re.sub(pattern, lambda found: self._moved[found[0]], text)

    def settings(self, container):
        given = image_environment() | self.manifests.environment(container, self._secrets)
        return {name: self.local(value) for name, value in given.items()} | {"no_proxy": "*"}

    def start(self, name, container, changes=None, more=(), settings=None):
        program, *arguments = container["command"] + container.get("args", [])
        arguments = [self.local((changes or {}).get(word, word)) for word in arguments]
        assert not any("0.0.0.0" in word for word in arguments)
        given = self.settings(container) | (settings or {})
        process = Process([tool(program), *arguments, *more], self.root / f"{name}.log", given)
        return self._stack.enter_context(process)

    def _start_s3(self, bucket):
        port = free_port()
        url = f"http://127.0.0.1:{port}"
        keys = {
            "AWS_ACCESS_KEY_ID": "testing",
            "AWS_SECRET_ACCESS_KEY": "testing",
            "AWS_REGION": "us-east-1",
            "AWS_ENDPOINT_URL": url,
            "AWS_ALLOW_HTTP": "true",
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        call = [sys.executable, "-m", "moto.server", "--host=127.0.0.1", f"--port={port}"]
        moto = self._stack.enter_context(Process(call, self.root / "s3.log", keys))
        moto.until(lambda: answers(url), "moto")
        self.bucket = f"{url}/{bucket}"
        httpx.put(self.bucket, trust_env=False, timeout=300).raise_for_status()
        return keys

    def _start_postgres(self):
        versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        programs = Path(tool("initdb", *versions)).resolve().parent
        # PostgreSQL does not run as root, and nobody else can enter pytest's folders.
        folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="postgres-")))
        owner = {"cwd": folder}
        (folder / "password").write_text(PASSWORD)
        if os.geteuid() == 0:
            os.chown(folder, 65534, 65534)
            owner |= {"user": 65534, "group": 65534}
        data, port = folder / "data", free_port()
        options = ["--username=prefect", "--auth=scram-sha-256", "--pwfile=password", "--no-sync"]
        options += ["--encoding=UTF8", "--locale=C"]
        subprocess.run(
            [programs / "initdb", data, *options], check=True, capture_output=True, **owner
        )
        call = [programs / "postgres", "-D", data, "-h", "127.0.0.1", "-p", port, "-k", "", "-F"]
        server = self._stack.enter_context(Process(call, self.root / "postgres.log", **owner))
        self._stack.callback(server.stop, signal.SIGQUIT)
        server.prints("ready to accept connections")
        self._client = [programs / "psql", f"postgresql://prefect@127.0.0.1:{port}/postgres", "-At"]
        self.sql("create database prefect")
        self._client[1] = self._client[1].removesuffix("postgres") + "prefect"
        self._moved["postgres:5432"] = f"127.0.0.1:{port}"

    def sql(self, query):
        given = os.environ | {"PGPASSWORD": PASSWORD}
        return subprocess.check_output([*self._client, "-c", query], env=given, text=True).strip()

    def _start_prefect(self):
        port = free_port()
        self.url = self._moved["http://prefect:4200"] = f"http://127.0.0.1:{port}"
        changes = {"--port=4200": f"--port={port}"}
        return self.start("prefect", self.manifests.container("prefect"), changes)

    def _start_services(self):
        any_port = {"--port=50051": "--port=0", "--health-port=50052": "--health-port=0"}
        any_port["--metrics-port=9090"] = "--metrics-port=0"
        supply = self.manifests.all("HorizontalPodAutoscaler")["supply"]["spec"]["minReplicas"]
        started = {
            name: [
                self.start(f"{name}-{number}", self.manifests.container(name), any_port)
                for number in range(supply if name == "supply" else 1)
            ]
            for name in SERVICES
        }
        for name, replicas in started.items():
            found = (one.prints(r"Serving \w+ on (127\.0\.0\.1:\d+)")[1] for one in replicas)
            self._moved[f"{name}:50051"] = ",".join(found)
        return started

    def register(self, template):
        (self.root / "settings" / "job-template.yaml").write_text(template)
        process = self.start("register", self.manifests.pod("worker")["initContainers"][0])
        assert process.popen.wait(900) == 0, process.output()

    def flow_container(self):
        container = self.manifests.job()["spec"]["template"]["spec"]["containers"][0]
        own = [variable for variable in container["env"] if variable["name"].startswith("HEADLAND")]
        return container | {"env": own}

    def start_workers(self, count, limit):
        flow = self.flow_container()
        command = shlex.join([tool(flow["args"][0]), *flow["args"][1:]])
        configuration = {"command": command, "env": self.settings(flow)}
        self.register(
            json.dumps({"job_configuration": configuration, "variables": {"properties": {}}})
        )
        workers = [
            self.start(
                f"worker-{number}",
                self.manifests.container("worker"),
                {"--type=kubernetes": "--type=process"},
                [f"--limit={limit}", f"--name=worker-{number}"],
                {"PREFECT_WORKER_WEBSERVER_PORT": free_port()},
            )
            for number in range(count)
        ]
        for worker in workers:
            worker.prints("started!")
        return workers


@contextlib.contextmanager
def running_cluster(root):
    with contextlib.ExitStack() as stack:
        yield Cluster(root, stack)
