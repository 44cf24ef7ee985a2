apiVersion: v1
kind: Namespace
metadata:
  name: linkvet
  labels:
    pod-security.kubernetes.io/enforce: restricted
