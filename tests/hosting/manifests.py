"""The Kubernetes manifests as Kustomize renders them, and their containers as local processes."""

import json
import re
import subprocess

from hosting.rig import ROOT, tool
from ruamel.yaml import YAML


class Manifests:
    def __init__(self, overlay):
        folder = ROOT / "deploy" / "kubernetes" / "overlays" / overlay
        call = [tool("kubectl"), "kustomize", folder]
        self.text = subprocess.run(call, capture_output=True, text=True, check=True).stdout
        self.resources = list(YAML(typ="safe").load_all(self.text))

    def all(self, kind):
        return {one["metadata"]["name"]: one for one in self.resources if one["kind"] == kind}

    def pod(self, deployment):
        return self.all("Deployment")[deployment]["spec"]["template"]["spec"]

    def container(self, deployment):
        return self.pod(deployment)["containers"][0]

    @property
    def job_template(self):
        return self.all("ConfigMap")["headland-job-template"]["data"]["job-template.yaml"]

    def job(self):
        """The Job that Prefect's Kubernetes worker makes of the template."""
        import asyncio
        import uuid

        from prefect.client.schemas.objects import FlowRun
        from prefect_kubernetes.worker import KubernetesWorkerJobConfiguration as Configuration

        image = self.all("ConfigMap")["headland"]["data"]["HEADLAND_IMAGE"]
        text = self.job_template.replace("${HEADLAND_IMAGE}", image)
        template = YAML(typ="safe").load(text.replace("${POD_NAMESPACE}", "headland"))
        # With no variables to look up, it needs no client.
        making = Configuration.from_template_and_values(template, {}, client=object())
        configuration = asyncio.run(making)
        configuration.prepare_for_flow_run(FlowRun(flow_id=uuid.uuid4(), name="test"))
        job = json.loads(json.dumps(configuration.job_manifest))
        job["metadata"]["name"] = job["metadata"].pop("generateName") + "abcde"
        # Prefect insists on these two in the pod, where Kubernetes ignores them.
        del job["spec"]["template"]["spec"]["parallelism"]
        del job["spec"]["template"]["spec"]["completions"]
        return job

    def environment(self, container, secrets):
        """What the kubelet would give the container."""
        found = {}
        for source in container.get("envFrom", ()):
            if "configMapRef" in source:
                found |= self.all("ConfigMap")[source["configMapRef"]["name"]]["data"]
            else:
                found |= secrets[source["secretRef"]["name"]]
        for variable in container.get("env", ()):
            source = variable.get("valueFrom", {})
            if secret := source.get("secretKeyRef"):
                found[variable["name"]] = secrets[secret["name"]][secret["key"]]
            elif "fieldRef" in source:
                found[variable["name"]] = "headland"
            else:
                value = re.sub(r"\$\((\w+)\)", lambda name: found[name[1]], variable["value"])
                found[variable["name"]] = value
        return found


def image_environment():
    """The Dockerfile's ENV, but for the path."""
    block = re.search(r"^ENV (.*?)\n\n", (ROOT / "deploy" / "Dockerfile").read_text(), re.S | re.M)
    return {name: value for name, value in re.findall(r"(\w+)=(\S+)", block[1]) if name != "PATH"}
