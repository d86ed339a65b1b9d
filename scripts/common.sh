#!/usr/bin/env bash
# Sourced by the other scripts. Moves to the project's root.
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Starts ranks on this machine alone, whoever the user is and however few the cores are.
# shellcheck disable=SC2034
local_mpirun=(mpirun --oversubscribe --allow-run-as-root --mca pml ob1 --mca btl "self,vader" --mca oob_tcp_if_include lo)

# Reference material that is not ours to distribute. The checks that need it run where it lies beside the project.
shared=$(realpath -m ../shared)
use_shared_material() {
  if [[ -d $shared ]]; then export POLYBB_ITL_FILE=$shared/formats/libieeep1788_tests_elem.itl; fi
}

# Configures build/ with the given CMake options. A new folder is set up for the quickest complete build.
configure() {
  local initial=()
  if [[ ! -f build/CMakeCache.txt ]]; then
    initial=(-DCMAKE_UNITY_BUILD=ON)
    if command -v ninja >/dev/null; then initial+=(-G Ninja); fi
  fi
  cmake -B build "${initial[@]}" --log-level=WARNING "$@"
}

# One compiler for each core, but no more than fit in the memory at a gigabyte each.
build_jobs() {
  awk -v cores="$(nproc)" '/^MemAvailable:/ { fit = int($2 / 1000000); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' \
    /proc/meminfo
}
