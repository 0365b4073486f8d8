#!/bin/sh
# Fails if a kernel object in the given build folder has a weak function. The linker keeps one copy
# of such a function for the whole program, and might keep the one that needs AVX-512.
set -eu
objects=$(find "$1" -path '*kinlay_kernels_*' -name '*.o')
[ -n "$objects" ] || { echo "$1 holds no kernel objects" >&2; exit 1; }
# shellcheck disable=SC2086
if nm --print-file-name --demangle --defined-only $objects | grep ' W '; then
  echo "Kernel objects share these functions: inline them, or give them internal linkage" >&2
  exit 1
fi
echo "No kernel object shares a function with another"
