{{- /* Values that are each valid, but would together give a release that cannot work. */}}
{{- with .Values }}
{{- if and (not .nats.urls) (gt (int .nats.streamReplicas) 1) }}
{{- fail "nats.streamReplicas above 1 needs a cluster in nats.urls: the bundled NATS is one server" }}
{{- end }}
{{- if and .guard (eq (get .policy "discovery") "quiet") }}
{{- fail "policy.discovery cannot be quiet with guard: switches would drop the controller's discovery frames" }}
{{- end }}
{{- if ne (regexMatch "(^|,)ssl:[^,]+:" .guard) (not (empty .guardTlsSecret)) }}
{{- fail "guardTlsSecret and an ssl: address in guard need each other" }}
{{- end }}
{{- if and (ne .openflow.service.type "ClusterIP") (not .openflow.allowFrom) }}
{{- fail "openflow.allowFrom must name the switches' addresses before the Service is exposed" }}
{{- end }}
{{- if .networkPolicy.enabled }}
{{- range $rule, $target := dict "nats" .nats.urls "postgres" .postgres.urlSecret "controller" .guard "webhook" .webhookUrl }}
{{- if and $target (not (get $.Values.networkPolicy.egress $rule)) }}
{{- fail (printf "networkPolicy.egress.%s needs a rule: without one, the default policy blocks that connection" $rule) }}
{{- end }}
{{- end }}
{{- end }}
{{- end }}
{{- range $service, $_ := .Values.services }}
{{- with include "linkvet.valuesOf" (list $ $service) | fromYaml }}
{{- if and (ne .autoscaler "none") (gt (int .replicas) (int .maxReplicas)) }}
{{- fail (printf "services.%s has more replicas than maxReplicas" $service) }}
{{- end }}
{{- if and (eq .autoscaler "backlog") (not $.Values.prometheus.url) }}
{{- fail (printf "services.%s scales on its backlog, which needs prometheus.url" $service) }}
{{- end }}
{{- end }}
{{- end }}
