apiVersion: v2
name: tierscale
description: Keeps the cheapest replica counts that meet one end-to-end response-time SLA
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.30.0-0'
keywords: [autoscaler, operator, sla]
