#!/usr/bin/env bash
# Prints every figure of docs/performance.md. Name parts to run only those:
#   render allocations instructions fetch pools peers nested insert forms stream tpch rewrites scaling compile release structs files
# `instructions` needs valgrind, `compile` needs GNU time, and `release` also the git history.
set -euo pipefail
cd "$(dirname "$0")"
[ $# -gt 0 ] || set -- render allocations instructions fetch pools peers nested insert forms stream tpch rewrites scaling compile release structs files

if [ -z "${DSL_POSTGRES_URL:-}" ] || [ -z "${DSL_MYSQL_URL:-}" ]; then
  exec ../tests/run.sh --with benches/run.sh "$@"
fi
for part in "$@"; do
  echo "## $part"
  case $part in
    files) cargo run --quiet --release --features files --bin files ;;
    pools | peers) cargo run --quiet --release --features pools --bin "$part" ;;
    structs)
      cargo install --quiet --locked --path ../dsl --features cli --root target --target-dir target
      DSL_PROGRAM=$PWD/target/bin/dsl cargo run --quiet --release --bin timings -- structs
      ;;
    allocations) cargo run --quiet --release --bin allocations ;;
    *) cargo run --quiet --release --bin timings -- "$part" ;;
  esac
  echo
done
