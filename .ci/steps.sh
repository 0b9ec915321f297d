# shellcheck shell=bash
# Shared by the checks. Source it.

# What a run leaves for the next. ccache keeps its own folder beside it.
export XDG_CACHE_HOME=${XDG_CACHE_HOME:-${HOME:-/nonexistent}/.cache}
if [[ ! -d ${XDG_CACHE_HOME%/*} ]] || ! mkdir -p "$XDG_CACHE_HOME/thalweg" 2>/dev/null; then
  XDG_CACHE_HOME=$(mktemp -d)
fi
cache=$XDG_CACHE_HOME/thalweg
mkdir -p "$cache"

# Usage: step NAME COMMAND... Steps run side by side, so the processor's time is given too.
step() {
  local TIMEFORMAT="-- $1: %0R s, and %0U + %0S s of processor time"
  time "${@:2}"
}
