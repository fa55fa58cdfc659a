# Narrow this to your S3 endpoint's addresses, and add its port if it is another.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: services-reach-s3
spec:
  podSelector:
    matchLabels: {headland/role: service}
  policyTypes: [Egress]
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
        - {port: 443, protocol: TCP}
