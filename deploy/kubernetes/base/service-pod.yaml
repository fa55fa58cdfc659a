# Patched into each of the six services.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    metadata:
      labels: {headland/role: service}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9090"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Longer than the 60 seconds that calls get to finish.
      terminationGracePeriodSeconds: 70
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {headland/role: service}
          matchLabelKeys: [app.kubernetes.io/name]
      containers:
        - name: service
          envFrom:
            - configMapRef: {name: headland}
            - secretRef: {name: headland-s3, optional: true}
          env:
            - name: HEADLAND_TOKEN
              valueFrom:
                secretKeyRef: {name: headland, key: token}
            - {name: HEADLAND_TLS_CERT, value: /secrets/tls/tls.crt}
            - {name: HEADLAND_TLS_KEY, value: /secrets/tls/tls.key}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9090}
          startupProbe:
            grpc: {port: 50052}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 90
          readinessProbe:
            grpc: {port: 50052}
            timeoutSeconds: 10
          livenessProbe:
            grpc: {port: 50052}
            periodSeconds: 30
            timeoutSeconds: 20
            failureThreshold: 6
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
      volumes:
        - {name: tmp, emptyDir: {}}
        - name: tls
          secret: {secretName: headland-tls}
