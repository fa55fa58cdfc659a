apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: supply
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: supply}
  minReplicas: 2
  maxReplicas: 16
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: database
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: database}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: baseline
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: baseline}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: supply
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: supply}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: market
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: market}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: manure
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: manure}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: emissions
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: emissions}
