# Arrays travel through an S3 bucket. The secret headland-s3 holds the AWS_ variables.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: headland
resources:
  - ../../base
  - reach-s3.yaml
images:
  - {name: headland, newName: registry.example.org/headland, newTag: 0.1.0}
configMapGenerator:
  - name: headland
    behavior: merge
    literals:
      - HEADLAND_STORE=s3://headland/store
