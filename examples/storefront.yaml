# A shop whose services call each other, wait for databases and have worker pools. It is to answer in 180ms on average.
#
#   tierscale plan -f examples/storefront.yaml --rate 400 --verify
#   kubectl apply -f examples/storefront.yaml
#
# The Deployments are stand-ins that serve nothing: put your own in their place. They have no `replicas`
# field, so applying this file again does not undo tierscale's work.
apiVersion: tierscale.dev/v1alpha1
kind: TierAllocation
metadata:
  name: storefront
spec:
  sla:
    responseTime: 180ms
  arrivalRate:
    query: sum(rate(http_requests_total{service="gateway"}[1m]))
  tiers:
    - name: gateway # the first tier is the entry point
      serviceDemand: 3ms # CPU time of one call
      cores: 0.5 # its CPU request
      burstCores: 1 # what it may use when the node has room
      calls:
        - { tier: auth }
        - { tier: search, parallel: page } # these two run at the same time
        - { tier: offers, parallel: page }
        - { tier: audit, async: true } # nobody waits for this one
    - name: auth
      serviceDemand: 2ms
      waitTime: 5ms # off the CPU: a session store
    - name: search
      serviceDemand: 9ms
      waitTime: 70ms # its database
      concurrency: 8 # workers in one replica
      cost: 2 # one replica costs as much as two of the gateway's
      calls:
        - { tier: stock }
    - name: offers
      serviceDemand: 25ms
      cost: 3
      calls:
        - { tier: stock, times: 0.3 } # for three calls in ten
    - name: stock
      serviceDemand: 6ms
      waitTime: 8ms
      cost: 4
    - name: audit
      serviceDemand: 4ms
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
spec:
  selector:
    matchLabels: { app: gateway }
  template:
    metadata:
      labels: { app: gateway }
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 65535
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: gateway
          image: registry.k8s.io/pause:3.10
          resources:
            requests: { cpu: 10m, memory: 16Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: auth
spec:
  selector:
    matchLabels: { app: auth }
  template:
    metadata:
      labels: { app: auth }
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 65535
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: auth
          image: registry.k8s.io/pause:3.10
          resources:
            requests: { cpu: 10m, memory: 16Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: search
spec:
  selector:
    matchLabels: { app: search }
  template:
    metadata:
      labels: { app: search }
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 65535
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: search
          image: registry.k8s.io/pause:3.10
          resources:
            requests: { cpu: 10m, memory: 16Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: offers
spec:
  selector:
    matchLabels: { app: offers }
  template:
    metadata:
      labels: { app: offers }
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 65535
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: offers
          image: registry.k8s.io/pause:3.10
          resources:
            requests: { cpu: 10m, memory: 16Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: stock
spec:
  selector:
    matchLabels: { app: stock }
  template:
    metadata:
      labels: { app: stock }
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 65535
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: stock
          image: registry.k8s.io/pause:3.10
          resources:
            requests: { cpu: 10m, memory: 16Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: audit
spec:
  selector:
    matchLabels: { app: audit }
  template:
    metadata:
      labels: { app: audit }
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 65535
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: audit
          image: registry.k8s.io/pause:3.10
          resources:
            requests: { cpu: 10m, memory: 16Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
