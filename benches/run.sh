#!/usr/bin/env bash
# Prints every figure of docs/performance.md. Name parts to run only those:
#   render allocations instructions fetch calls insert forms update stream tpch rewrites scaling compile release structs migrations files
# `calls` takes filters, as in `calls:postgres,far,lookup`, and `calls:help` lists them.
# `instructions` needs valgrind, `compile` needs GNU time, and `release` also the git history.
set -euo pipefail
cd "$(dirname "$0")"
[ $# -gt 0 ] || set -- render allocations instructions fetch calls insert forms update stream tpch rewrites scaling compile release structs migrations files

if [ -z "${DSL_POSTGRES_URL:-}" ] || [ -z "${DSL_MARIADB_URL:-}" ]; then
  # A round trip takes half as long if both ends happen to share a core, so that would decide each race.
  # The servers get the second core, and `on_first_core` keeps the client off it.
  exec taskset -c 1 ../tests/run.sh --with taskset -c "0-$(($(nproc) - 1))" benches/run.sh "$@"
fi
on_first_core=(--config "target.'cfg(all())'.runner = 'taskset -c 0'")
for part in "$@"; do
  echo "## $part"
  case $part in
    files) cargo run --quiet --release --manifest-path files/Cargo.toml ;;
    calls | calls:*)
      IFS=:, read -ra words <<<"$part"
      cargo run --quiet --release "${on_first_core[@]}" --features calls --bin calls -- "${words[@]:1}"
      ;;
    migrations) cargo run --quiet --release --bin migrations ;;
    structs)
      cargo install --quiet --locked --path ../dsl --features cli --root target --target-dir target
      DSL_PROGRAM=$PWD/target/bin/dsl cargo run --quiet --release --bin timings -- structs
      ;;
    fetch | insert | forms | update | tpch) cargo run --quiet --release "${on_first_core[@]}" --bin timings -- "$part" ;;
    allocations) cargo run --quiet --release --bin allocations ;;
    *) cargo run --quiet --release --bin timings -- "$part" ;;
  esac
  echo
done
