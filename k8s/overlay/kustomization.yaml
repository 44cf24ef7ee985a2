# Copy this folder and edit it. The Secret is made apart, with ../make-secrets.sh.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: linkvet
resources:
  - ../manifests
  - switches.yaml
images:
  - name: linkvet
    newName: registry.example.org/linkvet
patches:
  - patch: |
      apiVersion: v1
      kind: Service
      metadata: {name: linkvet-openflow}
      spec:
        type: LoadBalancer
        externalTrafficPolicy: Local
        loadBalancerSourceRanges: [192.0.2.0/24]
  - target: {kind: Deployment, name: linkvet-api}
    patch: |
      - op: add
        path: /spec/template/spec/containers/0/env/-
        value: {name: LINKVET_MONITOR, value: 'on'}
