#!/usr/bin/env bash
# Sourced by the other scripts. Moves to the project's root.
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Starts ranks on this machine alone, whoever the user is and however few the cores are.
# shellcheck disable=SC2034
local_mpirun=(mpirun --oversubscribe --allow-run-as-root --mca btl "self,vader" --mca oob_tcp_if_include lo)

# Configures build/ with the given CMake options. A folder that exists keeps its generator.
configure() {
  local generator=()
  if [[ ! -f build/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  cmake -B build "${generator[@]}" --log-level=WARNING "$@"
}

# One compiler for each core, but no more than fit in the memory at a gigabyte each.
build_jobs() {
  awk -v cores="$(nproc)" '/^MemAvailable:/ { fit = int($2 / 1000000); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' \
    /proc/meminfo
}
