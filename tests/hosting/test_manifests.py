"""The files under deploy/, checked without a cluster or an engine."""

import json
import shlex
import subprocess

import pytest
import typer.main
from hosting.manifests import Manifests
from hosting.rig import ROOT, tool
from ruamel.yaml import YAML

from headland.cli import app
from headland_core.wire import SERVICES

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=["s3", "volume"])
def manifests(request):
    return Manifests(request.param)


def pods(manifests):
    owners = [*manifests.all("Deployment").values(), *manifests.all("StatefulSet").values()]
    owners += [manifests.job(), manifests.all("CronJob")["clean"]["spec"]["jobTemplate"]]
    return [owner["spec"]["template"]["spec"] for owner in owners]


def test_the_manifests_pass_strict_validation(manifests, tmp_path):
    file = tmp_path / "all.yaml"
    file.write_text(f"{manifests.text}---\n{json.dumps(manifests.job())}\n")
    call = [tool("kubernetes-validate"), "--strict", file]
    done = subprocess.run(call, capture_output=True, text=True)
    output = done.stdout + done.stderr
    assert done.returncode == 0 and "WARN" not in output, output
    assert output.count("passed for resource") == len(manifests.resources) + 1


def test_every_container_is_confined_and_sized(manifests):
    for pod in pods(manifests):
        assert pod["securityContext"]["runAsNonRoot"]
        for container in pod["containers"] + pod.get("initContainers", []):
            assert container["securityContext"]["readOnlyRootFilesystem"]
            assert container["securityContext"]["capabilities"] == {"drop": ["ALL"]}
            assert container["resources"]["requests"] and container["resources"]["limits"]
            assert container["image"].startswith(("registry.example.org/headland:", "postgres:"))
    assert not manifests.all("Secret")


@pytest.mark.parametrize("service", SERVICES)
def test_a_service_is_probed_budgeted_and_reachable_by_its_name(manifests, service):
    container = manifests.container(service)
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        assert f"--health-port={container[probe]['grpc']['port']}" in container["args"]
    labels = manifests.all("Deployment")[service]["spec"]["template"]["metadata"]["labels"]
    entry = manifests.all("Service")[service]["spec"]
    budget = manifests.all("PodDisruptionBudget")[service]["spec"]["selector"]["matchLabels"]
    policy = manifests.all("NetworkPolicy")["services"]["spec"]["podSelector"]["matchLabels"]
    assert (entry["selector"] | budget | policy).items() <= labels.items()
    port = entry["ports"][0]["port"]
    settings = manifests.all("ConfigMap")["headland"]["data"]
    assert settings[f"HEADLAND_{service.upper()}"] == f"{service}:{port}"
    assert f"--port={port}" in container["args"]
    assert (entry.get("clusterIP") == "None") == (service == "supply")


def test_flow_runs_may_reach_the_services(manifests):
    allowed = manifests.all("NetworkPolicy")["services"]["spec"]["ingress"][0]["from"][0]
    labels = manifests.job()["spec"]["template"]["metadata"]["labels"]
    assert allowed["podSelector"]["matchLabels"].items() <= labels.items()


def test_the_dockerfile_passes_hadolint():
    done = subprocess.run([tool("hadolint"), ROOT / "deploy" / "Dockerfile"], capture_output=True)
    assert done.returncode == 0, done.stdout


def test_compose_uses_real_commands_and_publishes_only_on_loopback():
    containers = YAML(typ="safe").load(ROOT / "deploy" / "compose.yaml")["services"]
    commands = typer.main.get_command(app).commands
    for service in SERVICES:
        program, name, *arguments = shlex.split(containers[service]["command"])
        # This reads the arguments, and starts nothing.
        options = commands[name].make_context(name, arguments).params
        assert (program, list(options["services"])) == ("headland", [service])
        address = containers["worker"]["environment"][f"HEADLAND_{service.upper()}"]
        assert address == f"{service}:{options['port']}"
        assert options["no_tls"] and not options["no_token"]
    published = [port for one in containers.values() for port in one.get("ports", ())]
    assert published == ["127.0.0.1:4200:4200"]
