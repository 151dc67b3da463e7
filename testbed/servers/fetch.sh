#!/usr/bin/env bash
# Makes the cluster tests' servers available, and prints the folder that holds them all.
#
#   fetch.sh [kubernetes] [prometheus] [helm] [stores] [services] [postgres] [node-MAJOR]     (default: the first three)
#
# `stores` are VictoriaMetrics and Prometheus 3, on which the presets are also tested. `services` are the
# libraries of the instrumented services in ../services. `postgres` is an installation, for a benchmark.
# `node-24` is a folder to put on the PATH.
#
# The newest Kubernetes is built with Go, which takes minutes. Until it has been, conda-forge's older one is used, if
# micromamba can install it. TIERSCALE_KUBERNETES insists on one of the two, and each then has a folder of its own.
#
# Binaries that KUBEBUILDER_ASSETS or the PATH already offer are linked. The rest are built or unpacked, once, into
# TIERSCALE_CACHE (default ~/.cache/tierscale), under a name that changes with the pinned versions.
set -euo pipefail

PACKAGED_KUBERNETES=1.34
PACKAGED_HELM=4.2
PACKAGED_POSTGRES=18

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

# The folder for what is built from the Go module in the folder $1.
built_from() {
  echo "$cache/$1-$(cat "$here/$1/go.mod" "$here/$1/go.sum" | cksum | cut -d' ' -f1)"
}

# build MODULE PACKAGE LINK [LDFLAGS] [ADVICE]: builds a program of the module, unless it has been, and links it.
build() {
  local name=${3##*/} built
  built=$(built_from "$1")
  if [ ! -x "$built/$name" ]; then
    command -v go >/dev/null || fail "building $name needs Go 1.26 or later: install it from https://go.dev/dl/${5:-}"
    echo "Building $name into $built (the first build takes minutes)" >&2
    CGO_ENABLED=0 go -C "$here/$1" build -trimpath -ldflags "-s -w ${4:-}" -o "$scratch/$name" "$2" >&2
    mkdir -p "$built"
    mv "$scratch/$name" "$built/$name"
  fi
  ln -sfn "$built/$name" "$3"
}

# from_conda NAME PACKAGE...: installs into $cache/NAME, if it can. That folder cannot be moved, so a mark says it is whole.
from_conda() {
  local folder=$cache/$1
  shift
  [ ! -e "$folder/complete" ] || return 0
  command -v micromamba >/dev/null || return 1
  echo "Installing conda-forge's $* into $folder" >&2
  rm -rf "$folder"
  micromamba create --yes --quiet --root-prefix "$cache/conda" --prefix "$folder" --override-channels \
    --channel conda-forge "$@" >&2 && touch "$folder/complete"
}

# from_debian PACKAGE: unpacks into $cache/PACKAGE, if it can. It needs no root.
from_debian() {
  [ ! -d "$cache/$1" ] || return 0
  command -v apt-get >/dev/null || return 1
  echo "Unpacking Debian's $1 package into $cache/$1" >&2
  local apt=(apt-get -qq -o APT::Sandbox::User="$(id -un)")
  if ! (cd "$scratch" && "${apt[@]}" download "$1" >&2 2>/dev/null); then
    # The machine's lists of packages are missing or old.
    apt+=(-o Dir::State::Lists="$scratch/lists" -o Dir::Cache="$scratch/lists")
    [ -d "$scratch/lists" ] || { mkdir -p "$scratch/lists/partial" && "${apt[@]}" update >&2; } || return 1
    (cd "$scratch" && "${apt[@]}" download "$1" >&2) || return 1
  fi
  dpkg -x "$scratch/$1"_*.deb "$scratch/$1" && mv "$scratch/$1" "$cache/$1"
}

KUBERNETES_PROGRAMS=(etcd kube-apiserver kube-controller-manager kubectl)
newest=$(grep -om1 'k8s.io/kubernetes v[0-9.]*' "$here/kubernetes/go.mod" | cut -dv -f2)

# These link Kubernetes' programs into the folder $1.
built_kubernetes() {
  local name package
  for name in "${KUBERNETES_PROGRAMS[@]}"; do
    if [ -n "${KUBEBUILDER_ASSETS:-}" ] && [ -x "$KUBEBUILDER_ASSETS/$name" ]; then
      ln -sfn "$(cd "$KUBEBUILDER_ASSETS" && pwd)/$name" "$1/$name"
      continue
    fi
    package=k8s.io/kubernetes/cmd/$name
    if [ "$name" = etcd ]; then package=go.etcd.io/etcd/server/v3; fi
    build kubernetes "$package" "$1/$name" "-X k8s.io/component-base/version.gitVersion=v$newest" \
      ", or set KUBEBUILDER_ASSETS to a folder that holds $name"
  done
}

packaged_kubernetes() {
  local name folder=kubernetes-$PACKAGED_KUBERNETES
  from_debian etcd-server && from_conda "$folder" kubernetes-{server,client}="$PACKAGED_KUBERNETES" || return 1
  ln -sfn "$cache/etcd-server/usr/bin/etcd" "$1/etcd"
  for name in "${KUBERNETES_PROGRAMS[@]:1}"; do ln -sfn "$cache/$folder/bin/$name" "$1/$name"; done
}

quickest_kubernetes() {
  if [ -n "${KUBEBUILDER_ASSETS:-}" ] || [ -x "$(built_from kubernetes)/kubectl" ] || ! packaged_kubernetes "$1"; then
    built_kubernetes "$1"
  fi
}

kubernetes() {
  local links=$bin/kubernetes-${TIERSCALE_KUBERNETES:-}
  case ${TIERSCALE_KUBERNETES:-} in
    '') quickest_kubernetes "$bin" ;;
    "${newest%.*}") mkdir -p "$links" && built_kubernetes "$links" ;;
    "$PACKAGED_KUBERNETES")
      mkdir -p "$links"
      packaged_kubernetes "$links" || fail "Kubernetes $PACKAGED_KUBERNETES needs micromamba, and apt-get for etcd"
      ;;
    *) fail "TIERSCALE_KUBERNETES is '$TIERSCALE_KUBERNETES': give $PACKAGED_KUBERNETES or ${newest%.*}" ;;
  esac
}

prometheus() {
  local name
  if type -P prometheus >/dev/null && type -P promtool >/dev/null; then
    for name in prometheus promtool; do
      [ "$(type -P "$name")" = "$bin/$name" ] || ln -sfn "$(type -P "$name")" "$bin/$name"
    done
    return
  fi
  from_debian prometheus || fail 'install prometheus and promtool on the PATH: https://prometheus.io/download/'
  for name in prometheus promtool; do ln -sfn "$cache/prometheus/usr/bin/$name" "$bin/$name"; done
}

stores() {
  local found
  found=$(type -P victoria-metrics || true)
  if [ -z "$found" ] || [ "$found" = "$bin/victoria-metrics" ]; then
    from_debian victoria-metrics || fail 'install victoria-metrics on the PATH'
    found=$cache/victoria-metrics/usr/bin/victoria-metrics
  fi
  ln -sfn "$found" "$bin/victoria-metrics"
  # The tag leaves out the clouds' service discovery, which is most of the build.
  GOFLAGS="${GOFLAGS:-} -tags=remove_all_sd" build prometheus3 github.com/prometheus/prometheus/cmd/prometheus "$bin/prometheus3"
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
  if [ ! -x "$(built_from helm)/helm" ] && from_conda "helm-$PACKAGED_HELM" "kubernetes-helm=$PACKAGED_HELM"; then
    ln -sfn "$cache/helm-$PACKAGED_HELM/bin/helm" "$bin/helm"
  else
    build helm helm.sh/helm/v4/cmd/helm "$bin/helm"
  fi
}

# Postgres refuses to run as root, and another user cannot read root's home.
postgres() {
  local cache=$cache
  [ "$(id -u)" != 0 ] || cache=/var/cache/tierscale
  from_conda "postgres-$PACKAGED_POSTGRES" "postgresql=$PACKAGED_POSTGRES" || fail 'Postgres needs micromamba'
  ln -sfn "$cache/postgres-$PACKAGED_POSTGRES" "$bin/postgres"
}

nodejs() {
  if [ "$(node -p 'parseInt(process.versions.node)')" = "$1" ]; then
    ln -sfn "$(dirname "$(node -p process.execPath)")" "$bin/node-$1"
  else
    from_conda "node-$1" "nodejs=$1" || fail "Node.js $1 must be the one on the PATH, or else needs micromamba"
    ln -sfn "$cache/node-$1/bin" "$bin/node-$1"
  fi
}

[ $# -gt 0 ] || set -- prometheus kubernetes helm
for server in "$@"; do
  case $server in
    kubernetes | prometheus | helm | stores | services | postgres) "$server" ;;
    node-[1-9][0-9]) nodejs "${server#node-}" ;;
    *) fail "unknown server '$server': name kubernetes, prometheus, helm, stores, services, postgres or node-MAJOR" ;;
  esac
done
echo "$bin"
