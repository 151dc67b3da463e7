# For a canary that Flagger runs: web-primary serves the stable release, and web the new one.
apiVersion: tierscale.dev/v1alpha1
kind: TierAllocation
metadata: { name: web }
spec:
  sla: { responseTime: 70ms }
  # The whole service, so that the primary is always ready for a rollback.
  arrivalRate:
    query: sum(rate(http_request_seconds_count{app=~"web|web-primary"}[1m]))
  # A primary that has help looks quicker than it is. So while the canary has traffic, only a missed SLA is reported.
  observedResponseTime:
    query: |
      (sum(rate(http_request_seconds_sum{app=~"web|web-primary"}[1m]))
        / sum(rate(http_request_seconds_count{app=~"web|web-primary"}[1m]))) > 0.07
      or
      (sum(rate(http_request_seconds_sum{app="web-primary"}[1m]))
        / sum(rate(http_request_seconds_count{app="web-primary"}[1m])))
      unless sum(rate(http_request_seconds_count{app="web"}[1m])) > 0
  tiers:
    - name: web
      targetRef: { name: web-primary }
      serviceDemand: 25ms
