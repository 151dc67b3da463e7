#!/usr/bin/env bash
# Puts together a stand-in for the Node.js base image from that version's node and npm, and this machine's shell.
#
#   base-image.sh NAME NODE_MAJOR
set -euo pipefail

PATH=$("$(dirname "$0")/../../testbed/servers/fetch.sh" "node-$2")/node-$2:$PATH

container=$(buildah from scratch)
root=$(buildah mount "$container")
mkdir -p "$root"/{bin,etc,root,tmp,usr/bin,usr/lib/node_modules}
chmod 1777 "$root/tmp"

# Libraries that a program finds at ../lib from itself must lie there in the image too.
add() {
  local library
  cp -L "$1" "$root$2"
  for library in $(ldd "$1" | grep -o '/[^ ]*'); do
    if [[ $library == */../lib/* ]]; then cp -L "$library" "$root/usr/lib"; else cp -L --parents "$library" "$root"; fi
  done
}
add "$(node -p process.execPath)" /usr/bin/node
add /bin/sh /bin/sh
for tool in env dirname; do add "$(type -P $tool)" /usr/bin/$tool; done

cp -rL "$(dirname "$(dirname "$(readlink -f "$(type -P npm)")")")" "$root/usr/lib/node_modules/npm"
ln -s ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/bin/npm"

# The build installs from the cache that `npm ci` has filled here, and so needs no network.
buildah config --env PATH=/usr/bin:/bin --env HOME=/root --env npm_config_offline=true --env npm_config_cache=/npm-cache \
  --env "npm_config_registry=$(npm config get registry)" "$container"
buildah commit --quiet --rm "$container" "$1"
