# Prefect's base job template: the Job of one flow run. `headland register` fills ${NAME} from its
# environment. It has no variables, so a submitted run cannot choose its image or its command.
variables: {type: object, properties: {}}
job_configuration:
  namespace: ${POD_NAMESPACE}
  command: prefect flow-run execute
  stream_output: false
  env: {}
  labels: {}
  job_manifest:
    apiVersion: batch/v1
    kind: Job
    metadata:
      namespace: ${POD_NAMESPACE}
      labels: {}
      annotations: {}
    spec:
      # A pod that is lost with its machine is replaced, and goes on from the checkpoint.
      backoffLimit: 2
      ttlSecondsAfterFinished: 3600
      template:
        metadata:
          labels: {headland/role: flow}
        spec:
          # Prefect asks for these two here.
          parallelism: 1
          completions: 1
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: prefect-job
              image: ${HEADLAND_IMAGE}
              envFrom:
                - configMapRef: {name: headland}
                - secretRef: {name: headland-s3, optional: true}
              env:
                - name: HEADLAND_TOKEN
                  valueFrom:
                    secretKeyRef: {name: headland, key: token}
              resources:
                requests: {cpu: 500m, memory: 1Gi}
                limits: {memory: 4Gi}
              securityContext:
                readOnlyRootFilesystem: true
                allowPrivilegeEscalation: false
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: tmp, mountPath: /tmp}
                - {name: workspace, mountPath: /workspace}
                - {name: authority, mountPath: /secrets/tls, readOnly: true}
          volumes:
            - {name: tmp, emptyDir: {}}
            - name: workspace
              persistentVolumeClaim: {claimName: workspace}
            - name: authority
              secret:
                secretName: headland-tls
                items: [{key: ca.crt, path: ca.crt}]
