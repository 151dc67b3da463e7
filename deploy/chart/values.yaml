image:
  # No image is published: build the Dockerfile and name yours, such as registry.example.com/tierscale.
  repository: tierscale
  # Default: the chart's appVersion.
  tag: ''
  # sha256:…, which wins over the tag.
  digest: ''
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# The Prometheus-compatible servers that resources may ask, as in the operator's --config file.
sources:
  default:
    url: http://prometheus-operated.monitoring:9090
# Names of Secrets that hold the sources' credentials. Each key appears as /etc/tierscale/secrets/SECRET/KEY.
secrets: []
# A ConfigMap of yours with the key config.yaml, to use in place of `sources`.
existingConfigMap: ''

# The namespaces to serve, with a Role in each. Empty: the whole cluster, with a ClusterRole.
namespaces: []
# Serve only the TierAllocations whose labels match, such as shard=a.
selector: ''

rbac:
  # Kinds to scale beside Deployments and StatefulSets, such as { apiGroup: argoproj.io, resource: rollouts }.
  extraTargets: []
  # Add TierAllocations to the built-in view, edit and admin roles. This creates two ClusterRoles.
  aggregate: true

# One leads and the others stand by. More than one brings a PodDisruptionBudget.
replicas: 2
logLevel: info
resources:
  requests: { cpu: 100m, memory: 192Mi }
  limits: { memory: 1Gi }

# These two need the Prometheus Operator's CRDs, and the labels by which your Prometheus selects such objects.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 15s
prometheusRule:
  enabled: false
  labels: {}
# A ConfigMap for Grafana's dashboard sidecar.
dashboard:
  enabled: false
  labels: { grafana_dashboard: '1' }

networkPolicy:
  enabled: false
  # The peers that may reach the metrics port. Empty: anyone. Every other port is closed.
  from: []
  # Egress rules, which must allow DNS, the API server and the sources. Empty: egress is not limited.
  egress: []

serviceAccount:
  # For a cloud's workload identity: eks.amazonaws.com/role-arn, iam.gke.io/gcp-service-account, or
  # azure.workload.identity/client-id, which also gives the pods the label azure.workload.identity/use.
  annotations: {}

podAnnotations: {}
podLabels: {}
priorityClassName: ''
nodeSelector: {}
tolerations: []
affinity: {}
env: []
extraArgs: []
extraVolumes: []
extraVolumeMounts: []
