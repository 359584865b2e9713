#!/usr/bin/env bash
# Installs the peers of `deno task bench` from conda-forge, each with a Python of its own. Needs micromamba.
# Usage: install_peers.sh [NAME…], for the files environments/NAME.yml. The default is all of them.
set -euo pipefail
folder=$(realpath -m "${LIEFLOW_PEERS:-${XDG_CACHE_HOME:-$HOME/.cache}/lieflow/peers}")
cd "$(dirname "$0")/environments"
[ $# -gt 0 ] || set -- *.yml

for name in "${@%.yml}"; do
  # A copy of the file tells a whole installation from one that is outdated or was cut short.
  cmp -s "$name.yml" "$folder/$name/installed.yml" && continue
  micromamba create -y -q -p "$folder/$name" --override-channels -c conda-forge -f "$name.yml"
  cp "$name.yml" "$folder/$name/installed.yml"
done
