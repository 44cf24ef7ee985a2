apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "linkvet.metadata" (list . "nats-accounts") | nindent 2 }}
data:
  accounts.conf: |
    {{- include "linkvet.accounts" . | nindent 4 }}
