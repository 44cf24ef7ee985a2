{{- /* Not a hook, which would run before the bundled Postgres exists. The recorder waits for it instead. */}}
apiVersion: batch/v1
kind: Job
metadata:
  {{- /* A Job cannot be changed, so other values need another name. */}}
  name: {{ include "linkvet.name" . }}-migrate-{{ list .Chart.Version .Chart.AppVersion .Values | toJson | sha256sum | trunc 8 }}
  labels:
    {{- include "linkvet.selector" (list . "migrate") | nindent 4 }}
spec:
  backoffLimit: 10
  ttlSecondsAfterFinished: 600
  template:
    metadata:
      labels:
        {{- include "linkvet.selector" (list . "migrate") | nindent 8 }}
    spec:
      {{- print (include "linkvet.restrictedPod" 1000) (include "linkvet.placement" (list . .Values.defaults)) | nindent 6 }}
      restartPolicy: OnFailure
      containers:
        - name: migrate
          {{- include "linkvet.image" . | nindent 10 }}
          args: [migrate]
          env:
            {{- include "linkvet.databaseUrl" (list . "database") | nindent 12 }}
            {{- include "linkvet.databaseUrl" (list . "database-owner") | nindent 12 }}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          resources:
            {{- toYaml .Values.defaults.resources | nindent 12 }}
          {{- with .Values.extraVolumeMounts }}
          volumeMounts:
            {{- toYaml . | nindent 12 }}
          {{- end }}
      {{- with .Values.extraVolumes }}
      volumes:
        {{- toYaml . | nindent 8 }}
      {{- end }}
