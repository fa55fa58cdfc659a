apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      containers:
        - name: service
          volumeMounts:
            - {name: workspace, mountPath: /workspace/store, subPath: store}
      volumes:
        - name: workspace
          persistentVolumeClaim: {claimName: workspace}
