# Prometheus rules. Each description says what to do; docs/troubleshooting.md has every reason with its fix.
groups:
  - name: tierscale
    rules:
      - alert: TierscaleHasNoLeader
        expr: max by (job) (tierscale_leader) == 0 or absent(tierscale_leader)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No tierscale replica is scaling, so replica counts are frozen.
          description: Read the operator's log, and check that its pods are scraped and may update their Lease.
      - alert: TierscaleLoopLagging
        expr: histogram_quantile(0.99, sum by (job, le) (rate(tierscale_loop_lag_seconds_bucket[5m]))) > 5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: tierscale's decisions start more than 5s late.
          description: Give the operator more CPU, lengthen scaling.interval, or share the resources out with --selector.
      - alert: TierscaleApiErrors
        expr: >-
          sum by (job) (rate(tierscale_kubernetes_requests_total{code=~"0|401|403|429|5.."}[5m]))
          / sum by (job) (rate(tierscale_kubernetes_requests_total[5m])) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Over a quarter of tierscale's requests to the API server fail.
          description: Read the operator's log. 403 is missing RBAC; 0, 429 and 5xx are the API server's trouble.
      - alert: TierAllocationNotReady
        # The reason is left out, so that trouble which changes its form still adds up to an alert.
        expr: max by (namespace, name) (tierscale_condition{type="Ready", status="False"})
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.namespace }}/{{ $labels.name }} is not being sized for its SLA.'
          description: Run kubectl -n {{ $labels.namespace }} describe ta {{ $labels.name }}, and fix what Ready says.
      - alert: TierAllocationDegraded
        expr: >-
          max by (namespace, name, type) (tierscale_condition{type=~"MetricsAvailable|TargetsHealthy|ScalingEffective", status="False"})
          and on (namespace, name) tierscale_condition{type="Ready", status="True"}
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.namespace }}/{{ $labels.name }} is being sized, but {{ $labels.type }} is False.'
          description: Run kubectl -n {{ $labels.namespace }} describe ta {{ $labels.name }}, and fix what {{ $labels.type }} says.
      - alert: TierAllocationMissesSla
        # Most minutes, rather than all, so that a moment's relief does not start the count again.
        expr: max by (namespace, name) (avg_over_time(tierscale_sla_met[5m])) < 0.3
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.namespace }}/{{ $labels.name }} has been slower than its SLA for over five minutes.'
          description: >-
            {{ range printf "max by (tier, by) (tierscale_held{namespace=%q, name=%q})" $labels.namespace $labels.name | query | sortByLabel "tier" -}}
            {{ .Labels.tier }} is held by {{ .Labels.by }}. {{ end -}}
            Run tierscale explain {{ $labels.name }} -n {{ $labels.namespace }}. It says whether more replicas help.
      - alert: TierAllocationHeldDown
        # RateLimit also slows a tier on its way down, which is no cause for alarm.
        expr: >-
          max by (namespace, name, tier, by) (
            tierscale_held{by=~"MaxReplicas|PlausibleGrowth|GrowthLimit"}
            or tierscale_held{by="RateLimit"} and on (namespace, name, tier) tierscale_desired_replicas < tierscale_model_replicas
          )
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.by }} keeps {{ $labels.tier }} of {{ $labels.namespace }}/{{ $labels.name }} from growing.'
          description: Run tierscale explain {{ $labels.name }} -n {{ $labels.namespace }}. Raise the limit that it names, or fix the rate's query.
      - alert: TierAllocationHeldUp
        # What the user asked for is left out, and so is a resource that only recommends: it cannot prove a lower count.
        expr: >-
          max by (namespace, name, tier, by) (tierscale_held{by!~"MinReplicas|Schedule"})
          and on (namespace, name, tier) tierscale_desired_replicas > 1.5 * tierscale_model_replicas + 1
          and on (namespace, name) tierscale_condition{type="Ready", reason="Scaling"}
        for: 6h
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.by }} has kept {{ $labels.tier }} of {{ $labels.namespace }}/{{ $labels.name }} far above the model's count for six hours."
          description: Run tierscale explain {{ $labels.name }} -n {{ $labels.namespace }}. It says why, and until when. This costs money, but does not risk the SLA.
      - alert: TierAllocationForecastOff
        # Means over an hour, beside which the minutes that the forecast looks ahead count for little.
        expr: >-
          abs(ln(
            max by (namespace, name) (avg_over_time(tierscale_forecast_rate[1h]))
            / (max by (namespace, name) (avg_over_time(tierscale_arrival_rate[1h])) > 1)
          )) > scalar(ln(vector(1.5)))
        for: 30m
        labels: { severity: info }
        annotations:
          summary: The forecast for {{ $labels.namespace }}/{{ $labels.name }} and its measured rate are over 1.5 times apart.
          description: Compare them on the dashboard. If the traffic changes at known times, give the resource a schedule.
