# Arrays travel through the folder `store` of the shared volume.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: headland
resources:
  - ../../base
images:
  - {name: headland, newName: registry.example.org/headland, newTag: 0.1.0}
configMapGenerator:
  - name: headland
    behavior: merge
    literals:
      - HEADLAND_STORE=/workspace/store
patches:
  - path: mount-store.yaml
    target: {kind: Deployment, labelSelector: headland/role=service}
