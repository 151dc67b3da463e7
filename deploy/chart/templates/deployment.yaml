{{- $annotations := deepCopy .Values.podAnnotations }}
{{- if not .Values.serviceMonitor.enabled }}
{{- $annotations = merge $annotations (dict "prometheus.io/scrape" "true" "prometheus.io/port" "8080") }}
{{- end }}
{{- /* A cloud's webhook reads these when a pod is created, so a change to them must replace the pods. */}}
{{- with (.Values.serviceAccount).annotations }}
{{- $_ := set $annotations "checksum/service-account" (toYaml . | sha256sum) }}
{{- end }}
{{- /* Azure's webhook ignores a pod that lacks this label. */}}
{{- $labels := merge (include "tierscale.labels" . | fromYaml) .Values.podLabels }}
{{- if hasKey ((.Values.serviceAccount).annotations | default dict) "azure.workload.identity/client-id" }}
{{- $labels = merge $labels (dict "azure.workload.identity/use" "true") }}
{{- end }}
{{- /* The operator reads its sources once, so a change to them must replace the pods. */}}
{{- if not .Values.existingConfigMap }}
{{- $_ := set $annotations "checksum/config" (include "tierscale.config" . | sha256sum) }}
{{- end -}}
apiVersion: apps/v1
kind: Deployment
{{ include "tierscale.metadata" (dict "root" .) }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels:
      {{- include "tierscale.labels" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- toYaml $labels | nindent 8 }}
      {{- with $annotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "tierscale.name" . }}
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "tierscale.labels" . | nindent 14 }}
      {{- range $field, $value := pick .Values "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- if $value }}
      {{- dict $field $value | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      {{- with .Values.image.pullSecrets }}
      imagePullSecrets:
        {{- range . }}
        - name: {{ quote . }}
        {{- end }}
      {{- end }}
      containers:
        - name: operator
          image: {{ include "tierscale.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - run
            - --config=/etc/tierscale/config/config.yaml
            - --metrics-address=:8080
            - --log-level={{ .Values.logLevel }}
            - --leader-elect
            {{- /* Named for the release, so that old and new pods share it when an upgrade changes their scope. */}}
            - --lease-name={{ include "tierscale.name" . }}
            {{- range .Values.namespaces }}
            - --namespace={{ . }}
            {{- end }}
            {{- with .Values.selector }}
            - {{ printf "--selector=%s" . | quote }}
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          {{- with .Values.env }}
          env:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - { name: metrics, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            timeoutSeconds: 5
          {{- with .Values.resources }}
          resources:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - { name: config, mountPath: /etc/tierscale/config, readOnly: true }
            {{- range $index, $secret := .Values.secrets }}
            - { name: secret-{{ $index }}, mountPath: /etc/tierscale/secrets/{{ $secret }}, readOnly: true }
            {{- end }}
            {{- with .Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: config
          configMap: { name: {{ .Values.existingConfigMap | default (include "tierscale.name" .) | quote }} }
        {{- range $index, $secret := .Values.secrets }}
        - name: secret-{{ $index }}
          secret: { secretName: {{ quote $secret }} }
        {{- end }}
        {{- with .Values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
