apiVersion: apps/v1
kind: Deployment
metadata:
  name: prefect
spec:
  # Several servers would need Redis between them.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: prefect}
  template:
    metadata:
      labels: {app.kubernetes.io/name: prefect}
    spec:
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
        - name: prefect
          image: headland:0.1.0
          command: [prefect, server, start]
          args: [--host=0.0.0.0, --port=4200]
          env:
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: headland, key: postgres-password}
            - name: PREFECT_SERVER_DATABASE_CONNECTION_URL
              value: postgresql+asyncpg://prefect:$(POSTGRES_PASSWORD)@postgres:5432/prefect
            - name: PREFECT_SERVER_API_AUTH_STRING
              valueFrom:
                secretKeyRef: {name: headland, key: login}
            - {name: PREFECT_SERVER_UI_API_URL, value: /api}
            - {name: PREFECT_LOGGING_HANDLERS_CONSOLE_FORMATTER, value: json}
          ports:
            - {name: http, containerPort: 4200}
          startupProbe:
            httpGet: {path: /api/health, port: http}
            periodSeconds: 5
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /api/ready, port: http}
            timeoutSeconds: 10
          livenessProbe:
            httpGet: {path: /api/health, port: http}
            periodSeconds: 30
            timeoutSeconds: 20
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 2Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: prefect
spec:
  selector: {app.kubernetes.io/name: prefect}
  ports:
    - {name: http, port: 4200}
