#!/usr/bin/env bash
# Makes the cluster tests' servers available, and prints the folder that holds them all.
#
#   fetch.sh [kubernetes] [prometheus] [helm] [stores] [services]     (default: the first three)
#
# `stores` are VictoriaMetrics and Prometheus 3, on which the presets are also tested. `services` are the
# libraries of the instrumented services in ../services.
#
# Binaries that KUBEBUILDER_ASSETS or the PATH already offer are linked. The rest are built or unpacked, once, into
# TIERSCALE_CACHE (default ~/.cache/tierscale), under a name that changes with the pinned versions.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
cache=${TIERSCALE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/tierscale}
bin=$cache/bin
mkdir -p "$bin"
scratch=$(mktemp -d "$cache/scratch.XXXXXX")
trap 'rm -rf "$scratch"' EXIT

fail() {
  echo "fetch.sh: $1" >&2
  exit 1
}

# build MODULE PACKAGE NAME [LDFLAGS]: links NAME, built from the Go module in the folder MODULE.
build() {
  local built
  built=$cache/$1-$(cat "$here/$1/go.mod" "$here/$1/go.sum" | cksum | cut -d' ' -f1)
  if [ ! -x "$built/$3" ]; then
    command -v go >/dev/null || fail "building $3 needs Go 1.26 or later: install it from https://go.dev/dl/${5:-}"
    echo "Building $3 into $built (the first build takes minutes)" >&2
    CGO_ENABLED=0 go -C "$here/$1" build -trimpath -ldflags "-s -w ${4:-}" -o "$scratch/$3" "$2" >&2
    mkdir -p "$built"
    mv "$scratch/$3" "$built/$3"
  fi
  ln -sfn "$built/$3" "$bin/$3"
}

kubernetes() {
  local name package version
  version=$(grep -om1 'k8s.io/kubernetes v[0-9.]*' "$here/kubernetes/go.mod" | cut -d' ' -f2)
  for name in etcd kube-apiserver kube-controller-manager kubectl; do
    if [ -n "${KUBEBUILDER_ASSETS:-}" ] && [ -x "$KUBEBUILDER_ASSETS/$name" ]; then
      ln -sfn "$(cd "$KUBEBUILDER_ASSETS" && pwd)/$name" "$bin/$name"
      continue
    fi
    package=k8s.io/kubernetes/cmd/$name
    if [ "$name" = etcd ]; then package=go.etcd.io/etcd/server/v3; fi
    build kubernetes "$package" "$name" "-X k8s.io/component-base/version.gitVersion=$version" \
      ", or set KUBEBUILDER_ASSETS to a folder that holds $name"
  done
}

# unpack PACKAGE ADVICE: unpacks a Debian package into $cache/PACKAGE.
unpack() {
  [ ! -x "$cache/$1/usr/bin/$1" ] || return 0
  command -v apt-get >/dev/null || fail "$2"
  echo "Unpacking Debian's $1 package into $cache/$1" >&2
  (cd "$scratch" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$1" >&2) ||
    fail "could not download the $1 package: run 'apt-get update', or $2"
  dpkg -x "$scratch/$1"_*.deb "$scratch/$1"
  mv "$scratch/$1" "$cache/$1"
}

prometheus() {
  local name
  if type -P prometheus >/dev/null && type -P promtool >/dev/null; then
    for name in prometheus promtool; do
      [ "$(type -P "$name")" = "$bin/$name" ] || ln -sfn "$(type -P "$name")" "$bin/$name"
    done
    return
  fi
  unpack prometheus 'install prometheus and promtool on the PATH: https://prometheus.io/download/'
  for name in prometheus promtool; do ln -sfn "$cache/prometheus/usr/bin/$name" "$bin/$name"; done
}

stores() {
  local found
  found=$(type -P victoria-metrics || true)
  if [ -z "$found" ] || [ "$found" = "$bin/victoria-metrics" ]; then
    unpack victoria-metrics 'install victoria-metrics on the PATH'
    found=$cache/victoria-metrics/usr/bin/victoria-metrics
  fi
  ln -sfn "$found" "$bin/victoria-metrics"
  # The tag leaves out the clouds' service discovery, which is most of the build.
  GOFLAGS="${GOFLAGS:-} -tags=remove_all_sd" build prometheus3 github.com/prometheus/prometheus/cmd/prometheus prometheus3
}

# A virtual environment cannot be moved, so a mark says that the folder is whole.
services() {
  local from=$here/../services built
  built=$cache/services-$(cat "$from/package-lock.json" "$from/requirements.txt" | cksum | cut -d' ' -f1)
  if [ ! -e "$built/complete" ]; then
    echo "Installing the instrumented services' libraries into $built" >&2
    mkdir -p "$built"
    cp "$from"/package{,-lock}.json "$built"
    (cd "$built" && npm ci --no-audit --no-fund --ignore-scripts >&2)
    python3 -m venv --clear "$built/python" >&2 || fail 'the Flask service needs Python 3.11 or later, with its venv module'
    "$built/python/bin/pip" install --quiet --disable-pip-version-check --requirement "$from/requirements.txt" >&2
    touch "$built/complete"
  fi
  ln -sfn "$built" "$bin/services"
}

helm() {
  build helm helm.sh/helm/v4/cmd/helm helm
}

[ $# -gt 0 ] || set -- prometheus kubernetes helm
for server in "$@"; do
  case $server in
    kubernetes | prometheus | helm | stores | services) "$server" ;;
    *) fail "unknown server '$server': name kubernetes, prometheus, helm, stores or services" ;;
  esac
done
echo "$bin"
