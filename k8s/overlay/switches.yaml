apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: linkvet-into-openflow
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: linkvet
      app.kubernetes.io/component: edge
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 6653}]
      from: [{ipBlock: {cidr: 192.0.2.0/24}}]
