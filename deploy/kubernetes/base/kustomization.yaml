# Apply an overlay, which chooses the store. docs/kubernetes.md lists the secrets to make first.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - services.yaml
  - scaling.yaml
  - postgres.yaml
  - prefect.yaml
  - worker.yaml
  - workspace.yaml
  - network-policies.yaml
patches:
  - path: service-pod.yaml
    target: {kind: Deployment, labelSelector: headland/role=service}
configMapGenerator:
  - name: headland
    envs: [settings.env]
  - name: headland-job-template
    files: [job-template.yaml]
generatorOptions:
  # The job template names the settings, and Kustomize cannot rewrite names inside it.
  disableNameSuffixHash: true
configurations:
  - image-fields.yaml
