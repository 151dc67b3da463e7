# Generated from src/api by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: tierallocations.tierscale.dev
spec:
  group: tierscale.dev
  scope: Namespaced
  names:
    kind: TierAllocation
    listKind: TierAllocationList
    plural: tierallocations
    singular: tierallocation
    shortNames:
      - ta
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Mode
          type: string
          jsonPath: .spec.mode
        - name: SLA
          type: string
          jsonPath: .spec.sla.responseTime
        - name: Predicted
          type: string
          jsonPath: .status.predictedResponseTime
        - name: Rate
          type: number
          jsonPath: .status.arrivalRate
        - name: Planned
          type: number
          jsonPath: .status.plannedRate
          priority: 1
        - name: Replicas
          type: string
          jsonPath: .status.replicas
        - name: Cost
          type: number
          jsonPath: .status.cost
        - name: Lower bound
          type: number
          jsonPath: .status.lowerBound
          priority: 1
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Observed
          type: string
          jsonPath: .status.observedResponseTime
        - name: SLAMet
          type: string
          jsonPath: .status.conditions[?(@.type=="SLAMet")].status
        - name: Attainment
          type: number
          jsonPath: .status.attainment
          priority: 1
        - name: Incident
          type: string
          jsonPath: .status.incident.reason
          priority: 1
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: A TierAllocation keeps the workloads of one application at the cheapest replica counts that meet one
            end-to-end response time.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: The API group and version of this object.
            kind:
              type: string
              description: The kind of this object.
            metadata:
              type: object
            spec:
              type: object
              required:
                - sla
                - tiers
              x-kubernetes-validations:
                - rule: has(self.arrivalRate) || has(self.metrics) || self.tiers.all(t, has(t.arrivalRate) || (has(t.metrics) &&
                    has(t.metrics.preset)))
                  message: "no arrival rate: set spec.arrivalRate.query, spec.metrics.preset, or arrivalRate.query on every tier"
                - rule: "self.tiers.all(t, has(t.serviceDemand) || has(t.cpuUsage) || ((has(self.metrics) || (has(t.metrics) &&
                    has(t.metrics.preset))) && (has(t.metrics) && has(t.metrics.cpuUsage) ? t.metrics.cpuUsage :
                    !has(self.metrics) || self.metrics.cpuUsage)))"
                  message: every tier needs a serviceDemand (such as 5ms), or a cpuUsage.query or spec.metrics.preset to learn it from
              description: The SLA, the tiers that share it, and how to scale them.
              properties:
                sla:
                  type: object
                  required:
                    - responseTime
                  description: The response time to meet, and how often.
                  properties:
                    responseTime:
                      description: "The end-to-end response time to stay within: the mean, or the percentile if one is named."
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                          message: "must be a duration with a unit, such as 150ms (units: ns, us, ms, s, m, h)"
                        - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >=
                            duration('1us') && duration(self) <= duration('24h'))"
                          message: must be between 1us and 24h
                    fixedDelay:
                      description: Time spent outside the tiers, such as in the network or a managed database.
                      default: 0s
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                          message: "must be a duration with a unit, such as 10ms (units: ns, us, ms, s, m, h)"
                        - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('0s')
                            && duration(self) <= duration('24h'))"
                          message: must be between 0s and 24h
                    attainment:
                      description: The share of minutes that must meet the SLA. A higher share makes Auto headroom keep more spare capacity.
                      default: 0.99
                      type: number
                      minimum: 0.5
                      maximum: 1
                      exclusiveMaximum: true
                    percentile:
                      description: Makes responseTime a bound on this percentile, such as 95, rather than on the mean.
                      type: number
                      minimum: 50
                      maximum: 99.99
                arrivalRate:
                  description: The rate of user requests. Optional with spec.metrics, or if every tier has its own arrivalRate.
                  type: object
                  required:
                    - query
                  properties:
                    query:
                      type: string
                      minLength: 1
                      maxLength: 8192
                      description: "PromQL that gives one number: user requests a second."
                observedResponseTime:
                  description: The real end-to-end response time. It corrects the model, and shows whether each scale-down was safe.
                  type: object
                  required:
                    - query
                  properties:
                    query:
                      type: string
                      minLength: 1
                      maxLength: 8192
                      description: "PromQL that gives one number, in seconds: the mean, or the percentile if the SLA names one."
                errorRatio:
                  description: Failed requests. While they are well above their usual share, nothing is scaled down. Presets write it.
                  type: object
                  required:
                    - query
                  properties:
                    query:
                      type: string
                      minLength: 1
                      maxLength: 8192
                      description: "PromQL that gives one number: the share of user requests that fail, from 0 to 1."
                freshness:
                  description: Detects stale data, which a query's result does not show by itself.
                  type: object
                  required:
                    - query
                  properties:
                    query:
                      type: string
                      minLength: 1
                      maxLength: 8192
                      description: PromQL that gives the Unix time of the newest sample, such as
                        max(timestamp(http_requests_total{service="web"})).
                    maxAge:
                      description: Data older than this is not trusted.
                      default: 2m
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                          message: "must be a duration with a unit, such as 2m (units: ns, us, ms, s, m, h)"
                        - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('1s')
                            && duration(self) <= duration('24h'))"
                          message: must be between 1s and 24h
                metrics:
                  description: Writes the queries for a known metrics stack. The first tier is taken as the entry point. A query that you
                    write overrides the preset.
                  type: object
                  required:
                    - preset
                  properties:
                    preset:
                      type: string
                      enum:
                        - Istio
                        - Linkerd
                        - OpenTelemetry
                        - SpanMetrics
                        - Micrometer
                        - Prometheus
                      description: The metrics stack that measures the tiers. Prometheus is any request histogram or counter of their pods.
                    window:
                      description: The window of rate(). It is widened where samples are too far apart for it.
                      default: 1m
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                          message: "must be a duration with a unit, such as 1m (units: ns, us, ms, s, m, h)"
                        - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('1s')
                            && duration(self) <= duration('1h'))"
                          message: must be between 1s and 1h
                    label:
                      description: The label that holds each tier's metricsName, if it is not the preset's usual one.
                      type: string
                      maxLength: 128
                      x-kubernetes-validations:
                        - rule: self.matches('^[a-zA-Z_][a-zA-Z0-9_]*$')
                          message: must be a Prometheus label name, such as job
                    metric:
                      description: The histogram or counter of requests, if the preset does not pick the right one by itself.
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches('^[a-zA-Z_][a-zA-Z0-9_:.]*$')
                          message: must be a metric name, such as http_request_duration_seconds
                    matchLabels:
                      description: More labels that request series must have, such as a cluster or a namespace.
                      type: object
                      maxProperties: 16
                      additionalProperties:
                        type: string
                        maxLength: 253
                    cpuUsage:
                      description: Whether to learn service demands from cAdvisor's CPU usage.
                      default: true
                      type: boolean
                    observedResponseTime:
                      description: Whether to read response times from the tiers' latency histograms. The first tier's is the end-to-end time.
                      default: true
                      type: boolean
                podResources:
                  description: Takes each tier's cores, and with a price its cost, from the workload's pod template.
                  type: object
                  properties:
                    cores:
                      description: Whether a tier's cores are the sum of its containers' CPU requests or of their limits.
                      default: Requests
                      type: string
                      enum:
                        - Requests
                        - Limits
                    pricePerCore:
                      description: The cost of one requested core.
                      type: number
                      minimum: 0
                      maximum: 1000000
                    pricePerGiB:
                      description: The cost of one requested GiB of memory.
                      type: number
                      minimum: 0
                      maximum: 1000000
                tiers:
                  minItems: 1
                  maxItems: 200
                  type: array
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  x-kubernetes-validations:
                    - rule: "size(self) > 100 || [self.map(t, has(t.targetRef) ? t.targetRef.kind + '/' + t.targetRef.name : 'Deployment/' +
                        t.name)].all(targets, targets.all(t, targets.indexOf(t) == targets.lastIndexOf(t)))"
                      message: "two tiers scale the same workload: give each tier its own target"
                    - rule: self.all(t, !has(t.calls) || size(t.calls) == 0) || self.all(t, t.visits == 1.0)
                      message: "visits cannot be set beside calls, which give the visits: use times on the call"
                    - rule: size(self) > 100 || self.all(t, !has(t.calls) || size(t.calls) > 64 || sets.contains(self.map(u, u.name),
                        t.calls.map(c, c.tier)))
                      message: "calls[].tier names an unknown tier: every callee must be one of the tiers' names"
                    - rule: self.all(t, !has(t.calls) || size(t.calls) == 0) || (has(self[0].calls) && size(self[0].calls) > 0)
                      message: "nothing calls the other tiers: with calls, the first tier is the entry point, and it has no calls"
                    - rule: self.all(t, !has(t.calls) || t.calls.all(c, c.tier != self[0].name))
                      message: "a tier calls the first tier, which is the entry point: the calls form a cycle, or the entry point is not
                        first"
                  description: The workloads that a request passes through, with unique names and unique targets. With calls, the first is
                    the entry point.
                  items:
                    type: object
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: self.minReplicas <= self.maxReplicas
                        message: "minReplicas must not be above maxReplicas (which defaults to 100): lower the one or raise the other"
                        fieldPath: .minReplicas
                      - rule: "!has(self.cores) || !has(self.burstCores) || self.cores <= self.burstCores"
                        message: "burstCores must not be below cores: it is the most that a replica may use, and cores is what it can count on"
                        fieldPath: .burstCores
                      - rule: "!has(self.calls) || self.calls.all(c, c.tier != self.name)"
                        message: "the calls form a cycle: this tier calls itself"
                        fieldPath: .calls
                    properties:
                      name:
                        type: string
                        maxLength: 63
                        x-kubernetes-validations:
                          - rule: self.matches('^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$')
                            message: must be lower-case letters, digits, - and ., such as web
                        description: A name that is unique among the tiers.
                      serviceDemand:
                        description: CPU time that one call takes. When CPU usage is measured (cpuUsage or spec.metrics), this is only a
                          starting value and may be left out.
                        type: string
                        maxLength: 32
                        x-kubernetes-validations:
                          - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                            message: "must be a duration with a unit, such as 5ms (units: ns, us, ms, s, m, h)"
                          - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >=
                              duration('1ns') && duration(self) <= duration('1h'))"
                            message: must be between 1ns and 1h
                      waitTime:
                        description: Time that one call spends off the CPU and outside the other tiers, such as in a database or a third party.
                          Replicas do not shorten it.
                        type: string
                        maxLength: 32
                        x-kubernetes-validations:
                          - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                            message: "must be a duration with a unit, such as 70ms (units: ns, us, ms, s, m, h)"
                          - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('0s')
                              && duration(self) <= duration('1h'))"
                            message: must be between 0s and 1h
                      concurrency:
                        description: "Calls that one replica serves at once: its workers or threads. A call occupies a worker through its CPU
                          time, its wait and its own calls. Default: no limit."
                        type: integer
                        minimum: 1
                        maximum: 1000000
                      calls:
                        description: The calls that this tier makes for each call that it serves, in order. The calls must reach every tier from
                          the first, with no cycle.
                        minItems: 0
                        maxItems: 200
                        type: array
                        items:
                          type: object
                          required:
                            - tier
                          properties:
                            tier:
                              type: string
                              minLength: 1
                              maxLength: 63
                              description: The name of the tier that is called.
                            times:
                              description: "How many such calls are made, one after another. A fraction is a probability. Default: 1."
                              type: number
                              minimum: 0
                              exclusiveMinimum: true
                              maximum: 10000
                            parallel:
                              description: Any name. This tier's calls with the same name run at the same time, and it waits for the slowest.
                              type: string
                              minLength: 1
                              maxLength: 63
                            async:
                              description: "The call is load for its tier, but nobody waits for it. Default: false."
                              type: boolean
                      targetRef:
                        description: "The workload to scale. Default: the Deployment of the tier's name."
                        type: object
                        required:
                          - name
                        properties:
                          apiVersion:
                            description: The workload's API group and version.
                            default: apps/v1
                            type: string
                            maxLength: 253
                            x-kubernetes-validations:
                              - rule: self.matches('^([a-z0-9][-a-z0-9.]*/)?[a-z0-9]+$')
                                message: must be an API group and version, such as apps/v1
                          kind:
                            description: The workload's kind. Any kind with a scale subresource works.
                            default: Deployment
                            type: string
                            maxLength: 63
                            x-kubernetes-validations:
                              - rule: self.matches('^[A-Z][A-Za-z0-9]*$')
                                message: must be a kind, such as Deployment or StatefulSet
                          name:
                            type: string
                            maxLength: 253
                            x-kubernetes-validations:
                              - rule: self.matches('^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$')
                                message: "must be a workload's name: lower-case letters, digits, - and ."
                            description: The workload's name, in the namespace of this resource.
                      visits:
                        description: Calls made to this tier, one after another, for each user request. May be fractional. Not allowed beside
                          calls, which give the visits.
                        default: 1
                        type: number
                        minimum: 0
                        exclusiveMinimum: true
                        maximum: 1000000
                      arrivalRate:
                        description: "The tier's own call rate. Default: the preset's query, or else visits × spec.arrivalRate."
                        type: object
                        required:
                          - query
                        properties:
                          query:
                            type: string
                            minLength: 1
                            maxLength: 8192
                            description: "PromQL that gives one number: calls a second, over all replicas."
                      cpuUsage:
                        description: CPU usage, from which the service demand is learned.
                        type: object
                        required:
                          - query
                        properties:
                          query:
                            type: string
                            minLength: 1
                            maxLength: 8192
                            description: "PromQL that gives one number: cores in use, summed over the tier's pods."
                      observedResponseTime:
                        description: The tier's own response time, which shows which tier to grow when the SLA is missed. Presets write it.
                        type: object
                        required:
                          - query
                        properties:
                          query:
                            type: string
                            minLength: 1
                            maxLength: 8192
                            description: "PromQL that gives one number, in seconds: the mean time of a call, its callees included."
                      metrics:
                        description: Overrides spec.metrics for this tier, since one application may mix stacks.
                        type: object
                        properties:
                          preset:
                            description: The metrics stack that measures this tier.
                            type: string
                            enum:
                              - Istio
                              - Linkerd
                              - OpenTelemetry
                              - SpanMetrics
                              - Micrometer
                              - Prometheus
                          window:
                            description: The window of rate() for this tier.
                            type: string
                            maxLength: 32
                            x-kubernetes-validations:
                              - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                                message: "must be a duration with a unit, such as 1m (units: ns, us, ms, s, m, h)"
                              - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('1s')
                                  && duration(self) <= duration('1h'))"
                                message: must be between 1s and 1h
                          label:
                            description: The label that holds this tier's metricsName.
                            type: string
                            maxLength: 128
                            x-kubernetes-validations:
                              - rule: self.matches('^[a-zA-Z_][a-zA-Z0-9_]*$')
                                message: must be a Prometheus label name, such as job
                          metric:
                            description: The histogram or counter of this tier's requests.
                            type: string
                            maxLength: 253
                            x-kubernetes-validations:
                              - rule: self.matches('^[a-zA-Z_][a-zA-Z0-9_:.]*$')
                                message: must be a metric name, such as http_request_duration_seconds
                          matchLabels:
                            description: More labels that this tier's request series must have.
                            type: object
                            maxProperties: 16
                            additionalProperties:
                              type: string
                              maxLength: 253
                          cpuUsage:
                            description: Whether to learn this tier's service demand from cAdvisor's CPU usage.
                            type: boolean
                          observedResponseTime:
                            description: Whether to read this tier's response time.
                            type: boolean
                      metricsName:
                        description: "The name under which the metrics preset finds this tier's requests. Default: the workload's name."
                        type: string
                        minLength: 1
                        maxLength: 253
                      cores:
                        description: "Cores that one replica can count on: its CPU request. Default: from the pod template if spec.podResources
                          is set, else 1."
                        type: number
                        minimum: 0.001
                        maximum: 1024
                      burstCores:
                        description: "Cores that one replica may use when its node has room. Times follow from this, while the tier's mean CPU
                          use stays within cores. Default: cores. With spec.podResources, in a resource that has calls,
                          waits, pools or burstCores, or that measures CPU or response time: the pod's CPU limit, or
                          with no limit the larger of 1 and its request."
                        type: number
                        minimum: 0.001
                        maximum: 1024
                      cost:
                        description: "Cost of one replica, in any unit that all tiers share. Default: from the pod template if spec.podResources
                          has a price, else 1."
                        type: number
                        minimum: 1e-9
                        maximum: 1000000000
                      minReplicas:
                        description: The fewest replicas.
                        default: 1
                        type: integer
                        minimum: 1
                        maximum: 2147483647
                      maxReplicas:
                        description: The most replicas.
                        default: 100
                        type: integer
                        minimum: 1
                        maximum: 2147483647
                      fallbackReplicas:
                        description: A floor that applies once the tier's rate has been unknown for scaling.fallbackAfter. It never lowers the
                          count, and maxReplicas still holds.
                        type: integer
                        minimum: 1
                        maximum: 2147483647
                mode:
                  description: Auto scales the workloads. Recommend publishes the decision and scales nothing.
                  default: Auto
                  type: string
                  enum:
                    - Auto
                    - Recommend
                solver:
                  description: How the cheapest allocation is found.
                  default: {}
                  type: object
                  properties:
                    algorithm:
                      description: Auto finds the cheapest counts for up to three tiers, and comes within epsilon of their cost for more.
                      default: Auto
                      type: string
                      enum:
                        - Auto
                        - Exact
                        - FPTAS
                        - Rounding
                        - DynamicProgram
                        - Lenstra
                    epsilon:
                      description: "How far above the lowest possible cost an approximate answer may be: 0.01 is 1%."
                      default: 0.01
                      type: number
                      minimum: 0.0001
                      maximum: 1
                scaling:
                  description: When and how fast replicas change.
                  default: {}
                  type: object
                  properties:
                    interval:
                      description: How often to measure and decide.
                      default: 15s
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                          message: "must be a duration with a unit, such as 15s (units: ns, us, ms, s, m, h)"
                        - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('1s')
                            && duration(self) <= duration('1h'))"
                          message: must be between 1s and 1h
                    headroom:
                      description: Spare capacity. Auto learns how far the rate may rise before new pods are ready. A percentage, such as 20%,
                        is a fixed margin over the measured rate.
                      default: Auto
                      type: string
                      maxLength: 16
                      x-kubernetes-validations:
                        - rule: self.matches('^(Auto|[0-9]{1,4}([.][0-9]+)?%)$')
                          message: must be Auto or a percentage, such as 20%
                    learnPatterns:
                      description: Whether Auto headroom learns what recurs by the hour, the day and the week, and has pods ready before it.
                      default: true
                      type: boolean
                    scaleDownDelay:
                      description: How long fresh data must show that replicas are not needed before they are removed.
                      default: 2m
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                          message: "must be a duration with a unit, such as 2m (units: ns, us, ms, s, m, h)"
                        - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('0s')
                            && duration(self) <= duration('24h'))"
                          message: must be between 0s and 24h
                    podStartupTime:
                      description: How long a new pod takes to serve traffic. Auto headroom looks this far ahead.
                      default: 45s
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                          message: "must be a duration with a unit, such as 45s (units: ns, us, ms, s, m, h)"
                        - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('0s')
                            && duration(self) <= duration('1h'))"
                          message: must be between 0s and 1h
                    scaleUpLimit:
                      description: "Limits how fast each tier grows. Default: no limit."
                      type: object
                      x-kubernetes-validations:
                        - rule: has(self.replicas) || has(self.percent)
                          message: needs replicas, percent or both
                      properties:
                        replicas:
                          description: The most replicas by which a tier may change in one period.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                        percent:
                          description: The most by which a tier may change in one period, as a percentage of its count at the period's start. With
                            replicas too, the larger change is allowed.
                          type: number
                          minimum: 0
                          exclusiveMinimum: true
                          maximum: 10000
                        period:
                          description: The period over which changes are added up.
                          default: 1m
                          type: string
                          maxLength: 32
                          x-kubernetes-validations:
                            - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                              message: "must be a duration with a unit, such as 1m (units: ns, us, ms, s, m, h)"
                            - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('1s')
                                && duration(self) <= duration('30m'))"
                              message: must be between 1s and 30m
                    scaleDownLimit:
                      description: "Limits how fast each tier shrinks. Default: no limit."
                      type: object
                      x-kubernetes-validations:
                        - rule: has(self.replicas) || has(self.percent)
                          message: needs replicas, percent or both
                      properties:
                        replicas:
                          description: The most replicas by which a tier may change in one period.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                        percent:
                          description: The most by which a tier may change in one period, as a percentage of its count at the period's start. With
                            replicas too, the larger change is allowed.
                          type: number
                          minimum: 0
                          exclusiveMinimum: true
                          maximum: 10000
                        period:
                          description: The period over which changes are added up.
                          default: 1m
                          type: string
                          maxLength: 32
                          x-kubernetes-validations:
                            - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                              message: "must be a duration with a unit, such as 1m (units: ns, us, ms, s, m, h)"
                            - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('1s')
                                && duration(self) <= duration('30m'))"
                              message: must be between 1s and 30m
                    growthLimit:
                      description: The most replicas that a tier may be given, as a multiple of what its measured load is known to need. It
                        needs an observed response time or error ratio.
                      default: 3
                      type: number
                      minimum: 1
                      maximum: 1000
                    incidentHold:
                      description: How long the last healthy counts are kept after load or CPU collapses, or errors rise, before the new level
                        is accepted as normal. A missed SLA is never accepted.
                      default: 30m
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                          message: "must be a duration with a unit, such as 30m (units: ns, us, ms, s, m, h)"
                        - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('0s')
                            && duration(self) <= duration('24h'))"
                          message: must be between 0s and 24h
                    fallbackAfter:
                      description: How long a tier's rate must be unknown before its fallbackReplicas applies.
                      default: 5m
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                          message: "must be a duration with a unit, such as 5m (units: ns, us, ms, s, m, h)"
                        - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('0s')
                            && duration(self) <= duration('24h'))"
                          message: must be between 0s and 24h
                schedules:
                  description: Periods of known load. Pods are ready for its rate when each starts, even while metrics are down.
                  maxItems: 50
                  type: array
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    type: object
                    required:
                      - name
                      - duration
                      - rate
                    x-kubernetes-validations:
                      - rule: has(self.start) != has(self.at)
                        message: needs either start (a cron expression) or at (a single time), and not both
                    properties:
                      name:
                        type: string
                        minLength: 1
                        maxLength: 63
                        description: Names the schedule in the status and in Events.
                      start:
                        description: "When each period starts, written as a CronJob's schedule is: 30 8 * * MON-FRI."
                        type: string
                        maxLength: 128
                        x-kubernetes-validations:
                          - rule: self.matches('^(@(hourly|daily|midnight|weekly|monthly|yearly|annually)|([*?]|([0-5]?[0-9])(-([0-5]?[0-9]))?)(/[1-9][0-9]?)?(,([*?]|([0-5]?[0-9])(-([0-5]?[0-9]))?)(/[1-9][0-9]?)?)*
                              +([*?]|([01]?[0-9]|2[0-3])(-([01]?[0-9]|2[0-3]))?)(/[1-9][0-9]?)?(,([*?]|([01]?[0-9]|2[0-3])(-([01]?[0-9]|2[0-3]))?)(/[1-9][0-9]?)?)*
                              +([*?]|(0?[1-9]|[12][0-9]|3[01])(-(0?[1-9]|[12][0-9]|3[01]))?)(/[1-9][0-9]?)?(,([*?]|(0?[1-9]|[12][0-9]|3[01])(-(0?[1-9]|[12][0-9]|3[01]))?)(/[1-9][0-9]?)?)*
                              +([*?]|(0?[1-9]|1[0-2]|[A-Za-z]{3})(-(0?[1-9]|1[0-2]|[A-Za-z]{3}))?)(/[1-9][0-9]?)?(,([*?]|(0?[1-9]|1[0-2]|[A-Za-z]{3})(-(0?[1-9]|1[0-2]|[A-Za-z]{3}))?)(/[1-9][0-9]?)?)*
                              +([*?]|([0-7]|[A-Za-z]{3})(-([0-7]|[A-Za-z]{3}))?)(/[1-9][0-9]?)?(,([*?]|([0-7]|[A-Za-z]{3})(-([0-7]|[A-Za-z]{3}))?)(/[1-9][0-9]?)?)*)$')
                            message: must be a cron expression (minute, hour, day of month, month, day of week), such as "30 8 * * MON-FRI"
                      at:
                        description: When a single period starts, in RFC 3339. It takes the place of start.
                        type: string
                        maxLength: 40
                        format: date-time
                      duration:
                        description: How long each period lasts, in elapsed time.
                        type: string
                        maxLength: 32
                        x-kubernetes-validations:
                          - rule: self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$')
                            message: "must be a duration with a unit, such as 2h (units: ns, us, ms, s, m, h)"
                          - rule: "!self.matches('^(0|(([0-9]+[.]?[0-9]*|[.][0-9]+)(ns|us|µs|μs|ms|s|m|h))+)$') || (duration(self) >= duration('1s')
                              && duration(self) <= duration('744h'))"
                            message: must be between 1s and 744h
                      timeZone:
                        description: The IANA time zone in which start is read.
                        default: UTC
                        type: string
                        maxLength: 64
                        x-kubernetes-validations:
                          - rule: self.matches('^[A-Za-z]') && self != 'Local' && timestamp('2020-01-01T00:00:00Z').getHours(self) >= 0
                            message: must be an IANA time zone, such as Europe/Berlin
                      rate:
                        type: number
                        minimum: 0
                        exclusiveMinimum: true
                        maximum: 1000000000000
                        description: The user requests a second to be ready for.
                source:
                  description: Which of the operator's Prometheus sources to ask.
                  default: default
                  type: string
                  minLength: 1
                  maxLength: 63
            status:
              description: The latest decision and its reasons. Live figures are on /metrics.
              type: object
              properties:
                observedGeneration:
                  description: The generation of the spec that this status is about.
                  type: integer
                arrivalRate:
                  description: User requests a second, as measured.
                  type: number
                plannedRate:
                  description: The rate, with headroom, that the replicas are sized for.
                  type: number
                forecastRate:
                  description: The rate that is expected by the time new pods would be ready.
                  type: number
                dueSurge:
                  description: Present while replicas are being kept ready for a surge that has come at this time before.
                  type: object
                  required:
                    - rate
                    - every
                  properties:
                    rate:
                      type: number
                      description: The user requests a second that it is expected to bring.
                    every:
                      type: string
                      description: "How often it comes: hour, day or week."
                predictedResponseTime:
                  description: The response time that the model gives for the ready replicas at the measured rate.
                  type: string
                nextResponseTime:
                  description: The response time that the model gives for the desired replicas, once they are ready.
                  type: string
                observedResponseTime:
                  description: The response time as measured.
                  type: string
                errorRatio:
                  description: The share of user requests that fail, as measured.
                  type: number
                attainment:
                  description: The share of the last day's minutes whose observed response time met the SLA.
                  type: number
                lastScaleTime:
                  type: string
                  format: date-time
                  description: When tierscale last changed a count.
                lastDecisionTime:
                  type: string
                  format: date-time
                  description: When these figures were measured.
                incident:
                  description: Present during an incident, when nothing is scaled down and nothing is learned.
                  type: object
                  required:
                    - reason
                    - message
                    - since
                  properties:
                    reason:
                      type: string
                      description: "The most serious symptom: SLAMissed, Saturated, ErrorsHigh, LoadCollapsed, CPUCollapsed, TimeCollapsed."
                    message:
                      type: string
                      description: That symptom, with its figures.
                    since:
                      type: string
                      format: date-time
                      description: When it began.
                    lastSeen:
                      type: string
                      format: date-time
                      description: When a symptom was last seen. Present once there is none, while the incident dies down.
                    quietSince:
                      type: string
                      format: date-time
                      description: When scaling.incidentHold began to count. Absent while the incident cannot be accepted as normal, as when
                        the SLA is missed.
                experiment:
                  description: "The loan: present from when replicas are borrowed in an incident until they have been returned."
                  type: object
                  required:
                    - stage
                    - since
                  properties:
                    stage:
                      type: string
                      description: Trying more replicas; Futile, if they were given back; Keeping those that help, though not enough; or
                        Returning them after the incident.
                    verdict:
                      description: "What came of them: Helped, NoChange, Harmed, Unrelated, NotReady."
                      type: string
                    readyAt:
                      type: string
                      format: date-time
                      description: When the replicas on trial were ready. In stage Futile, it is present once giving them back has been
                        judged.
                    errorRatio:
                      description: The share of user requests that were failing when this stage began.
                      type: number
                    since:
                      type: string
                      format: date-time
                      description: When this stage began.
                    responseTime:
                      description: The response time when it began.
                      type: string
                    arrivalRate:
                      description: The user requests a second that were being served then.
                      type: number
                memory:
                  description: What the guards remember, for the operator's own use after a restart.
                  type: object
                  properties:
                    arrivalRate:
                      description: The last healthy hour's lowest rate of user requests, against which a collapse is judged.
                      type: number
                    responseTime:
                      description: The usual response time.
                      type: string
                    errorRatio:
                      description: The usual share of requests that fail.
                      type: number
                    unexplainedTime:
                      description: The usual time beyond what the corrected model gives.
                      type: string
                    calmestExcess:
                      description: The response time at the lightest load, less CPU time. A rise from it is taken as queueing.
                      type: string
                    basis:
                      description: Digests of the SLA, the queries and the model that the learned figures belong to, and the last value of the
                        forget annotation.
                      type: object
                      additionalProperties:
                        type: string
                    marginAdjustment:
                      description: What missed minutes have added to Auto headroom's margin, or calm ones taken off, in typical forecast
                        errors.
                      type: number
                    missesInHand:
                      description: The minutes that sla.attainment allowed to be missed, and that were not. Below zero if too many were.
                      type: number
                    doubtedSince:
                      type: string
                      format: date-time
                      description: Since when CPU usage or the response time has contradicted the rate.
                    lastMinute:
                      type: string
                      format: date-time
                      description: The last minute that is counted in minutesMet and minutesMissed.
                    minutesMet:
                      description: The minutes within the SLA in each of the last 24 hours, oldest first.
                      type: array
                      items:
                        type: integer
                    minutesMissed:
                      description: The minutes above the SLA in each of the last 24 hours, oldest first.
                      type: array
                      items:
                        type: integer
                calibration:
                  description: The corrections to the model that were learned from the observed response time.
                  type: object
                  additionalProperties:
                    type: number
                cost:
                  description: The cost of the desired replicas.
                  type: number
                lowerBound:
                  description: "Proven: no allocation that meets the SLA at the planned rate costs less."
                  type: number
                algorithm:
                  description: The algorithm that found the allocation.
                  type: string
                replicas:
                  description: "The desired replicas in the tiers' order, for display: 3/12/9."
                  type: string
                tiers:
                  description: The decision for each tier.
                  type: array
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    type: object
                    required:
                      - name
                    properties:
                      name:
                        type: string
                        description: The tier's name.
                      currentReplicas:
                        description: The count in the workload's scale subresource.
                        type: integer
                      readyReplicas:
                        description: The workload's ready pods.
                        type: integer
                      desiredReplicas:
                        description: The count that tierscale wants now.
                        type: integer
                      modelReplicas:
                        description: The count that the model alone would run, with headroom.
                        type: integer
                      borrowedReplicas:
                        description: "How many of the desired replicas are on loan: neither the model nor the last healthy state asks for them."
                        type: integer
                      arrivalRate:
                        description: The tier's calls a second, as measured.
                        type: number
                      utilization:
                        description: The busy share of the desired replicas at the measured rate, where 1 is full.
                        type: number
                      heldBy:
                        description: The safety rule or limit that overrides the count that the model wants, if any.
                        type: string
                      heldBecause:
                        description: Why that rule applies.
                        type: string
                      heldUntil:
                        type: string
                        format: date-time
                        description: When that rule stops applying, if the time is known.
                      provenLoad:
                        description: The most calls a second for each ready replica at which the application has been healthy.
                        type: number
                      serviceDemand:
                        description: The service demand learned from CPU usage.
                        type: string
                      waitTime:
                        description: The wait that was learned from the tiers' observed times.
                        type: string
                      concurrency:
                        description: The workers of one replica, as learned. Absent beside waitTime if no limit was seen.
                        type: integer
                      idleCores:
                        description: The CPU that one pod uses with no traffic, as learned.
                        type: number
                      cores:
                        description: One replica's cores, if they come from the pod template.
                        type: number
                      burstCores:
                        description: One replica's burstCores, if they come from the pod template.
                        type: number
                      cost:
                        description: One replica's cost, if it comes from the pod template.
                        type: number
                      memory:
                        description: What the guards remember of the tier, for the operator's own use after a restart.
                        type: object
                        properties:
                          healthyReplicas:
                            description: The last count at which the application was healthy.
                            type: integer
                          arrivalRate:
                            description: The last healthy hour's lowest rate of calls.
                            type: number
                          cpuUsage:
                            description: The last healthy hour's lowest CPU usage, in cores.
                            type: number
                          responseTime:
                            description: The tier's usual response time.
                            type: string
                          hidesQueue:
                            description: Whether the queue for its workers shows only in its caller's time.
                            type: boolean
                          slotScale:
                            description: The modelled time that a call occupies a worker, against the observed time. It scales the workers in the
                              model.
                            type: number
                          step:
                            description: The share by which provenLoad may be exceeded in one step.
                            type: number
                          release:
                            description: A hash of the pod template that provenLoad and the limit belong to.
                            type: string
                          provenDemand:
                            description: The service demand when provenLoad was proven.
                            type: string
                          returningLoad:
                            description: While borrowed replicas are returned, the most calls a second for each at which it has been healthy since.
                            type: number
                          anchorReplicas:
                            description: The last count at which it was healthy with no borrowed replicas.
                            type: integer
                          anchorLoad:
                            description: The calls a second for each of those replicas.
                            type: number
                          mostReplicas:
                            description: One less than the fewest replicas that did harm.
                            type: integer
                          mostReplicasUntil:
                            type: string
                            format: date-time
                            description: When that is forgotten.
                          limit:
                            description: The calls a second for each replica above which the SLA was missed or errors rose.
                            type: number
                          limitSince:
                            type: string
                            format: date-time
                            description: When the limit was set.
                          limitUntil:
                            type: string
                            format: date-time
                            description: When the limit expires.
                          limitRelease:
                            description: A hash of the pod template. The limit expires when it changes.
                            type: string
                          dayHighReplicas:
                            description: The most replicas on which it has been healthy in the last day, to which an overload may go back.
                            type: integer
                          dayHighUntil:
                            type: string
                            format: date-time
                            description: When that is forgotten.
                          experimentFrom:
                            description: The count to go back to if the borrowed replicas do not help.
                            type: integer
                          experimentTo:
                            description: The count that was last tried; 0 if nothing was borrowed for this tier.
                            type: integer
                conditions:
                  description: The resource's state, in the conventions of kstatus.
                  type: array
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                  items:
                    type: object
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    properties:
                      type:
                        type: string
                        description: Ready, SLAMet, MetricsAvailable, SLAFeasible, TargetsHealthy, ScalingEffective, Guarded or Stalled.
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        description: Whether the condition holds.
                      reason:
                        type: string
                        description: The cause, in one CamelCase word.
                      message:
                        type: string
                        description: The cause, for people.
                      lastTransitionTime:
                        type: string
                        format: date-time
                        description: When the status last changed.
                      observedGeneration:
                        description: The generation of the spec that the condition is about.
                        type: integer
              default:
                observedGeneration: -1
