apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: nothing-comes-in
spec:
  podSelector: {}
  policyTypes: [Ingress]
---
# Services hear from flow runs and from Prometheus, and call nobody.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: services
spec:
  podSelector:
    matchLabels: {headland/role: service}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {headland/role: flow}
      ports: [{port: 50051}]
    - from:
        - namespaceSelector:
            matchLabels: {headland/may-scrape: "true"}
      ports: [{port: 9090}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: prefect
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: prefect}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: headland/role, operator: In, values: [flow, worker]}
        - namespaceSelector:
            matchLabels: {headland/may-reach-ui: "true"}
      ports: [{port: 4200}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: postgres
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: postgres}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: prefect}
      ports: [{port: 5432}]
