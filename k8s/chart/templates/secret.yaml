{{- if not .Values.existingSecret }}
{{- $keys := list "MASTER_SECRET" "TOKEN" "READ_TOKEN" "WEBHOOK_SECRET" "DATABASE_PASSWORD" "DATABASE_OWNER_PASSWORD" "DATABASE_ADMIN_PASSWORD" }}
{{- range $service, $_ := .Values.services }}
{{- $keys = append $keys (include "linkvet.natsPasswordKey" $service) }}
{{- end }}
{{- $earlier := (lookup "v1" "Secret" .Release.Namespace (include "linkvet.name" .)).data | default dict }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "linkvet.metadata" (list . "") | nindent 2 }}
  annotations:
    # The volumes outlive the release, and their log cannot be verified without the master secret.
    helm.sh/resource-policy: keep
data:
  {{- range $keys }}
  {{ . }}: {{ get $earlier . | default (randAlpha 48 | b64enc) }}
  {{- end }}
{{- end }}
