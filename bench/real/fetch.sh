#!/usr/bin/env bash
# Makes HotROD, an OpenTelemetry Collector and gunicorn available beside the cluster tests' servers, and prints the
# folder that holds them. Each is built once, into TIERSCALE_CACHE (default ~/.cache/tierscale), under a name that
# changes with its pinned versions.
set -euo pipefail

programs=$(cd "$(dirname "$0")/programs" && pwd)
cache=${TIERSCALE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/tierscale}
bin=$cache/bin
mkdir -p "$bin"

fail() {
  echo "fetch.sh: $1" >&2
  exit 1
}

# folder_for NAME FILE...: where NAME is kept while these files stay as they are.
folder_for() {
  echo "$cache/$1-$(cat "${@:2}" | cksum | cut -d' ' -f1)"
}

# build NAME PACKAGE: links NAME, built from the Go module in programs/NAME.
build() {
  local built
  built=$(folder_for "$1" "$programs/$1"/*)/$1
  if [ ! -x "$built" ]; then
    command -v go >/dev/null || fail "building $1 needs Go 1.26 or later: install it from https://go.dev/dl/"
    echo "Building $built (the first build takes minutes)" >&2
    CGO_ENABLED=0 go -C "$programs/$1" build -trimpath -o "$built.$$" "$2" >&2
    mv "$built.$$" "$built"
  fi
  ln -sfn "$built" "$bin/$1"
}

# A virtual environment cannot be moved, so a mark says that it is whole.
gunicorn() {
  local venv requirements=$programs/flask/requirements.txt
  venv=$(folder_for flask "$requirements")
  if [ ! -e "$venv/complete" ]; then
    echo "Installing Flask and gunicorn into $venv" >&2
    python3 -m venv --clear "$venv" >&2 || fail 'gunicorn needs Python 3.11 or later, with its venv module'
    "$venv/bin/pip" install --quiet --disable-pip-version-check --requirement "$requirements" >&2
    touch "$venv/complete"
  fi
  ln -sfn "$venv/bin/gunicorn" "$bin/gunicorn"
}

gunicorn
build hotrod github.com/jaegertracing/jaeger/examples/hotrod
build collector .
echo "$bin"
