"""The image, built with buildah on a Debian base that debootstrap makes, so without a registry."""

import os
import shutil
import ssl
import subprocess
import sys
from pathlib import Path

import pytest
from hosting.rig import ROOT, assert_same_results, missing, tool

from headland.results.stored import Run

pytestmark = pytest.mark.slow

AUTHORITIES = "/etc/ssl/certs/ca-certificates.crt"


def succeeds(*call):
    done = subprocess.run(call, capture_output=True, text=True, timeout=3000)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout.strip()


@pytest.fixture
def buildah(tmp_path):
    if sys.platform != "linux" or os.geteuid() != 0:
        missing("debootstrap needs root on Linux")
    storage = ["--root", tmp_path / "images", "--runroot", tmp_path / "state"]
    yield lambda *words: succeeds(tool("buildah"), "--storage-driver=vfs", *storage, *words)
    shutil.rmtree(tmp_path / "images", ignore_errors=True)


@pytest.fixture
def base(buildah, tmp_path):
    """Debian with Python. HEADLAND_TEST_BASE may name such a folder from an earlier debootstrap."""
    folder = Path(os.environ.get("HEADLAND_TEST_BASE") or tmp_path / "debian")
    if not folder.exists():
        options = ["--variant=minbase", "--include=python3,python3-venv,ca-certificates"]
        succeeds(tool("debootstrap", "/usr/sbin"), *options, "bookworm", folder)
    container = buildah("from", "scratch")
    buildah("add", "--quiet", container, folder, "/")
    # The installer in the image trusts what this machine trusts.
    trusted = ssl.get_default_verify_paths().cafile or AUTHORITIES
    buildah("add", "--quiet", container, Path(trusted).resolve(), AUTHORITIES)
    settings = [f"{name}={AUTHORITIES}" for name in ("SSL_CERT_FILE", "PIP_CERT")]
    settings.append("PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin")
    buildah("config", *(f"--env={setting}" for setting in settings), container)
    buildah("commit", "--quiet", "--rm", container, "localhost/base")
    shutil.rmtree(tmp_path / "debian", ignore_errors=True)
    return "localhost/base"


def test_the_image_runs_a_scenario_without_root(buildah, base, solve, tmp_path):
    options = ["--isolation=chroot", "--pull-never", f"--build-arg=BASE={base}"]
    buildah("bud", *options, "-f", ROOT / "deploy" / "Dockerfile", "-t", "localhost/headland", ROOT)
    container = buildah("from", "--pull-never", "localhost/headland")

    def inside(*call):
        return buildah("run", "--isolation=chroot", container, "--", *call)

    assert inside("id", "-u") == "10001"
    assert inside("printenv", "HEADLAND_HOSTED") == "1"
    assert "Report:" in inside("headland", "run", "carbon-100", "--direct")
    inside("python", "-c", "import prefect_kubernetes.worker, headland.hosting.deployed")
    root = Path(buildah("mount", container))
    assert_same_results(Run(root / "workspace" / "runs" / "carbon-100"), solve("carbon-100"))
    pins = (ROOT / "constraints.txt").read_text().lower().replace("-", "_")
    for found in root.glob("opt/headland/lib/*/site-packages/*.dist-info"):
        name, version = found.stem.lower().split("-")
        assert name == "headland" or f"{name.replace('.', '_')}=={version}" in pins
