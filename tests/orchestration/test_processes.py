"""With nothing configured, a command starts all it needs and leaves nothing behind."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")


def started(folder, starter, *options):
    """The command and its children, once the loop runs."""
    (folder / "tmp").mkdir()
    process = subprocess.Popen(
        [sys.executable, "-m", "headland", "run", "--model", str(starter.path), *options],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder / "tmp")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    assert any("iteration 1: largest price change" in line for line in process.stderr)
    return process, psutil.Process(process.pid).children(recursive=True)


def survivors(children):
    _, alive = psutil.wait_procs(children, timeout=10)
    return [child for child in alive if child.status() != psutil.STATUS_ZOMBIE]


def test_a_run_under_prefect_listens_on_loopback_and_ends_clean(tmp_path, starter):
    process, children = started(tmp_path, starter)
    sockets = [socket for child in children for socket in child.net_connections()]
    listening = [socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN]
    output, errors = process.communicate()
    assert process.returncode == 0, errors
    assert len(listening) >= 2 and all(ip.endswith("127.0.0.1") for ip in listening)
    assert "Beef price" in output and "starter model" in output
    assert (tmp_path / output.splitlines()[-1].removeprefix("Report: ")).is_file()
    assert not survivors(children) and not any((tmp_path / "tmp").iterdir())


def test_ctrl_c_leaves_no_process_and_no_result(tmp_path, starter):
    process, children = started(tmp_path, starter)
    os.killpg(process.pid, signal.SIGINT)
    _, errors = process.communicate()
    assert process.returncode == 130 and "Traceback" not in errors
    assert not survivors(children) and not any((tmp_path / "tmp").iterdir())
    assert not (tmp_path / "runs" / "carbon-100").exists()


def test_the_services_end_even_when_the_command_is_killed(tmp_path, starter):
    process, children = started(tmp_path, starter, "--direct")
    with process:
        process.kill()
    assert children and not survivors(children)
