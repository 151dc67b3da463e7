#!/usr/bin/env bash
# Prints the plain manifests, which are the chart with its defaults. HELM names a helm to use in place of the pinned one.
#
#   scripts/render-manifests.sh > deploy/operator.yaml
set -euo pipefail
cd "$(dirname "$0")/.."

helm=${HELM:-$(testbed/servers/fetch.sh helm)/helm}
echo '# Generated from deploy/chart by `scripts/render-manifests.sh > deploy/operator.yaml`.'
# kustomize makes the ConfigMap, under a name that changes with its content.
"$helm" template tierscale deploy/chart --namespace tierscale-system --set existingConfigMap=tierscale |
  grep -v -e '^# Source: ' -e '^$'
