#!/usr/bin/env bash
# Installs the compiled peers of `deno task bench` from conda-forge, each with a Python of its own. Needs micromamba.
set -euo pipefail
folder=${LIEFLOW_PEERS:-${XDG_CACHE_HOME:-$HOME/.cache}/lieflow/peers}

# A marker that holds the list tells a whole installation from one that was cut short.
install() {
  local prefix=$folder/$1
  shift
  [ "$(cat "$prefix/installed" 2>/dev/null)" = "$*" ] && return
  micromamba create -y -q -p "$prefix" --override-channels -c conda-forge "$@"
  echo "$*" >"$prefix/installed"
}

install heyoka heyoka.py
# The Diffrax on conda-forge does not work with later versions of JAX.
install jax python=3.11 diffrax=0.5.1 equinox=0.11.10 "jax<0.4.36" "jaxlib=*=cpu*"
