apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: linkvet
resources:
  - namespace.yaml
  - linkvet.yaml
