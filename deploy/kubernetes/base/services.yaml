# What the six Deployments have in common is in service-pod.yaml.
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: database
  labels: {headland/role: service}
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: database}
  template:
    metadata:
      labels: {app.kubernetes.io/name: database}
    spec:
      containers:
        - name: service
          image: headland:0.1.0
          command: [headland, serve, database]
          args:
            - --address=0.0.0.0
            - --port=50051
            - --health-port=50052
            - --metrics-port=9090
            - --input-root=/workspace/inputs
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 6Gi}
          volumeMounts:
            - {name: workspace, mountPath: /workspace/inputs, subPath: inputs, readOnly: true}
      volumes:
        - name: workspace
          persistentVolumeClaim: {claimName: workspace}
---
apiVersion: v1
kind: Service
metadata:
  name: database
spec:
  selector: {app.kubernetes.io/name: database}
  ports:
    - {name: grpc, port: 50051}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: baseline
  labels: {headland/role: service}
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: baseline}
  template:
    metadata:
      labels: {app.kubernetes.io/name: baseline}
    spec:
      containers:
        - name: service
          image: headland:0.1.0
          command: [headland, serve, baseline]
          args:
            - --address=0.0.0.0
            - --port=50051
            - --health-port=50052
            - --metrics-port=9090
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 3Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: baseline
spec:
  selector: {app.kubernetes.io/name: baseline}
  ports:
    - {name: grpc, port: 50051}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: supply
  labels: {headland/role: service}
spec:
  # scaling.yaml sets the replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: supply}
  template:
    metadata:
      labels: {app.kubernetes.io/name: supply}
    spec:
      containers:
        - name: service
          image: headland:0.1.0
          command: [headland, serve, supply]
          args:
            - --address=0.0.0.0
            - --port=50051
            - --health-port=50052
            - --metrics-port=9090
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 4Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: supply
spec:
  # Headless, so that clients see every replica and call them in turn.
  clusterIP: None
  selector: {app.kubernetes.io/name: supply}
  ports:
    - {name: grpc, port: 50051}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: market
  labels: {headland/role: service}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: market}
  template:
    metadata:
      labels: {app.kubernetes.io/name: market}
    spec:
      containers:
        - name: service
          image: headland:0.1.0
          command: [headland, serve, market]
          args:
            - --address=0.0.0.0
            - --port=50051
            - --health-port=50052
            - --metrics-port=9090
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 4Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: market
spec:
  selector: {app.kubernetes.io/name: market}
  ports:
    - {name: grpc, port: 50051}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: manure
  labels: {headland/role: service}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: manure}
  template:
    metadata:
      labels: {app.kubernetes.io/name: manure}
    spec:
      containers:
        - name: service
          image: headland:0.1.0
          command: [headland, serve, manure]
          args:
            - --address=0.0.0.0
            - --port=50051
            - --health-port=50052
            - --metrics-port=9090
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: manure
spec:
  selector: {app.kubernetes.io/name: manure}
  ports:
    - {name: grpc, port: 50051}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: emissions
  labels: {headland/role: service}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: emissions}
  template:
    metadata:
      labels: {app.kubernetes.io/name: emissions}
    spec:
      containers:
        - name: service
          image: headland:0.1.0
          command: [headland, serve, emissions]
          args:
            - --address=0.0.0.0
            - --port=50051
            - --health-port=50052
            - --metrics-port=9090
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: emissions
spec:
  selector: {app.kubernetes.io/name: emissions}
  ports:
    - {name: grpc, port: 50051}
