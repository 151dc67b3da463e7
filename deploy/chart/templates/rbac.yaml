{{- /* A role and its binding to the operator's account. Takes what tierscale.metadata takes, and `rules`. */}}
{{- define "tierscale.grant" }}
{{- $kind := ternary "ClusterRole" "Role" (eq .namespace "") }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
{{ include "tierscale.metadata" . }}
rules:
  {{- .rules | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
{{ include "tierscale.metadata" . }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: {{ include "tierscale.name" .root }}{{ .suffix }}
subjects:
  - kind: ServiceAccount
    name: {{ include "tierscale.name" .root }}
    namespace: {{ quote .root.Release.Namespace }}
{{- end }}

{{- define "tierscale.scalingRules" -}}
- apiGroups: [tierscale.dev]
  resources: [tierallocations]
  verbs: [get, list, watch]
- apiGroups: [tierscale.dev]
  resources: [tierallocations/status]
  verbs: [patch]
- apiGroups: [autoscaling]
  resources: [horizontalpodautoscalers]
  verbs: [list, watch]
- apiGroups: [""]
  resources: [events]
  verbs: [create]
{{- $builtIn := list (dict "apiGroup" "apps" "resource" "deployments") (dict "apiGroup" "apps" "resource" "statefulsets") }}
{{- range concat $builtIn .Values.rbac.extraTargets }}
- apiGroups: [{{ quote .apiGroup }}]
  resources: [{{ .resource }}]
  verbs: [get, list, watch]
- apiGroups: [{{ quote .apiGroup }}]
  resources: [{{ .resource }}/scale]
  verbs: [get, patch]
{{- end }}
{{- end }}

{{- define "tierscale.electionRules" -}}
- apiGroups: [coordination.k8s.io]
  resources: [leases]
  verbs: [create, get, update]
{{- end -}}

apiVersion: v1
kind: ServiceAccount
{{ include "tierscale.metadata" (dict "root" .) }}
{{- with (.Values.serviceAccount).annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
{{- end }}
{{- range .Values.namespaces | default (list "") }}
{{- include "tierscale.grant" (dict "root" $ "namespace" . "rules" (include "tierscale.scalingRules" $)) }}
{{- end }}
{{- $rules := include "tierscale.electionRules" . }}
{{- include "tierscale.grant" (dict "root" . "namespace" .Release.Namespace "suffix" "-leader-election" "rules" $rules) }}
