"""Starts and watches the processes that the hosting tests need, all on 127.0.0.1."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pandas as pd
import psutil
import pytest

ROOT = Path(__file__).parents[2]
HEADLAND = [sys.executable, "-m", "headland"]
TOKEN = "a-token-for-these-tests"
posix = pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def tool(name, *folders):
    """The program's path. Without it the test is skipped, or fails in CI."""
    places = [str(Path(sys.executable).parent), os.environ["PATH"], *map(str, folders)]
    return shutil.which(name, path=os.pathsep.join(places)) or missing(f"needs {name}")


def until(condition, what, seconds=900):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.2)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def answers(url):
    with contextlib.suppress(httpx.TransportError):
        return httpx.get(url, trust_env=False, timeout=30).is_success
    return False


class Process:
    """A process with its output in a file. Leaving the block ends it and its children."""

    def __init__(self, call, log, settings=None, **options):
        self.log = log
        with log.open("wb") as output:
            self.popen = subprocess.Popen(
                list(map(str, call)),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                env=os.environ | {name: str(value) for name, value in (settings or {}).items()},
                start_new_session=True,
                **{"cwd": log.parent} | options,
            )

    def output(self):
        return self.log.read_text(errors="replace")

    def until(self, condition, what):
        def look():
            ended = self.popen.poll() is not None
            found = condition()
            assert found or not ended, f"it ended before {what}:\n{self.output()[-4000:]}"
            return found

        return until(look, what)

    def prints(self, pattern):
        return self.until(lambda: re.search(pattern, self.output()), f"printing {pattern}")

    def family(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            own = psutil.Process(self.popen.pid)
            return [own, *own.children(recursive=True)]
        return []

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        return self.popen.wait(300)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for member in self.family() if self.popen.poll() is None else ():
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
        self.popen.wait()


def listening(processes):
    """The addresses that the processes listen on."""
    found = set()
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            sockets = process.net_connections()
            found |= {one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN}
    return {address.removeprefix("::ffff:") for address in found}


def certificates(folder, name):
    """Writes ca.crt, tls.crt and tls.key, as a Kubernetes secret holds them."""
    import trustme

    folder.mkdir(parents=True, exist_ok=True)
    authority = trustme.CA()
    issued = authority.issue_cert(name)
    authority.cert_pem.write_to_path(folder / "ca.crt")
    issued.cert_chain_pems[0].write_to_path(folder / "tls.crt")
    issued.private_key_pem.write_to_path(folder / "tls.key")
    return folder


def assert_same_results(run, expected):
    """Every figure to 1e-6 of its size, or of the largest of its variable if it is nearly zero."""
    keys = ["region", "item", "variable", "unit"]
    both = pd.merge(run.table, expected.table, "outer", on=keys, suffixes=("", "_expected"))
    both = both.fillna({name: 0 for name in both if name not in keys})
    for column in ("baseline", "scenario"):
        wanted = both[f"{column}_expected"]
        least = 1e-9 * wanted.abs().groupby(both.variable).transform("max") + 1e-9
        off = both[(both[column] - wanted).abs() > 1e-6 * wanted.abs() + least]
        assert off.empty, f"{len(off)} of {len(both)} figures differ:\n{off.head(10).to_string()}"


class Prefect:
    """A Prefect server's REST API."""

    def __init__(self, url, login):
        auth = tuple(login.split(":", 1))
        self.http = httpx.Client(base_url=f"{url}/api", auth=auth, trust_env=False, timeout=300)

    def ask(self, method, path, body=None):
        # A request on a connection that the server is just closing would be lost.
        answer = self.http.request(method, path, json=body, headers={"connection": "close"})
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def deployment(self, job):
        return self.ask("GET", f"/deployments/name/headland-{job}/{job}")

    def submit(self, job, **parameters):
        path = f"/deployments/{self.deployment(job)['id']}/create_flow_run"
        return self.ask("POST", path, {"parameters": parameters})["id"]

    def ended(self, run_id):
        def look():
            run = self.ask("GET", f"/flow_runs/{run_id}")
            return run["state_type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") and run

        return until(look, f"the end of the flow run {run_id}")

    def completed(self, run_id):
        run = self.ended(run_id)
        assert run["state_type"] == "COMPLETED", run["state"]["message"]
        return run

    def of_run(self, kind, run_id):
        """Its `artifacts` or `task_runs`."""
        return self.ask("POST", f"/{kind}/filter", {"flow_runs": {"id": {"any_": [run_id]}}})
