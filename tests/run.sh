#!/usr/bin/env bash
# Runs every test on SQLite and on throwaway PostgreSQL and MariaDB servers.
#
#   tests/run.sh [cargo test arguments]    the tests, then the examples
#   tests/run.sh --files [arguments]       the DataFusion tests instead; they need no server
#   tests/run.sh --with COMMAND...         any command, with the servers running
#
# DSL_POSTGRES_URL and DSL_MYSQL_URL name existing servers to use instead.
set -euo pipefail
cd "$(dirname "$0")/.."

if [ "${1:-}" = --files ]; then
  shift
  cargo test --features datafusion --test rows --test random --test engine_bugs --test release -- datafusion "$@"
  cargo test --features datafusion --doc -- files
  exec cargo run --quiet --example files --features datafusion
fi

PATH=$PATH:/usr/sbin:$(find /usr/lib/postgresql -maxdepth 2 -name bin 2>/dev/null | sort -V | tail -n 1 || true)
work=$(mktemp -d)
servers=()
child=

stop() {
  trap '' INT TERM
  [ -z "$child" ] || kill -- "-$child" 2>/dev/null || true
  # QUIT makes both shut down without waiting for their clients.
  for pid in "${servers[@]}"; do kill -QUIT "$pid" 2>/dev/null || true; done
  wait
  rm -rf "$work"
}
trap stop EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

# install PROGRAM PACKAGE
install() {
  command -v "$1" >/dev/null || install_package "$2" "$1"
}

# install_package PACKAGE WHAT
install_package() {
  local sudo=()
  [ "$(id -u)" = 0 ] || sudo=(sudo -n)
  if ! command -v apt-get >/dev/null || ! "${sudo[@]}" true 2>/dev/null; then
    echo "$2 is missing. Install it (on Debian: sudo apt-get install $1). DSL_POSTGRES_URL and DSL_MYSQL_URL can name existing servers." >&2
    exit 1
  fi
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$1" >/dev/null
  PATH=$PATH:$(find /usr/lib/postgresql -maxdepth 2 -name bin 2>/dev/null | sort -V | tail -n 1 || true)
}

# Below the range that the system hands to outgoing connections.
free_port() {
  local port
  while port=$((15000 + RANDOM % 15000)); (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do :; done
  echo "$port"
}

# await LOG COMMAND...: waits until the server that was started last answers.
await() {
  local log=$1
  shift
  for _ in $(seq 300); do
    "$@" >/dev/null 2>&1 && return
    kill -0 "${servers[-1]}" 2>/dev/null || break
    sleep 0.2
  done
  echo "A test server did not start:" >&2
  cat "$log" >&2
  exit 1
}

# Neither server runs as root.
unprivileged=()
if [ "$(id -u)" = 0 ]; then
  unprivileged=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)
  chown nobody "$work"
fi

if [ -z "${DSL_POSTGRES_URL:-}" ]; then
  install initdb postgresql
  port=$(free_port)
  (cd "$work" && "${unprivileged[@]}" initdb -D postgres -U postgres -A trust -E UTF8 --locale=C.UTF-8 --no-sync >/dev/null)
  (cd "$work" && exec "${unprivileged[@]}" postgres -D postgres -p "$port" -h 127.0.0.1 -k '' -c fsync=off -c jit=off) >"$work/postgres.log" 2>&1 &
  servers+=($!)
  await "$work/postgres.log" pg_isready -h 127.0.0.1 -p "$port"
  export DSL_POSTGRES_URL=postgres://postgres@127.0.0.1:$port/postgres
fi

if [ -z "${DSL_MYSQL_URL:-}" ]; then
  install mariadbd mariadb-server
  port=$(free_port)
  (cd "$work" && "${unprivileged[@]}" mariadb-install-db --no-defaults --datadir="$work/mariadb" --auth-root-authentication-method=normal >/dev/null)
  (cd "$work" && exec "${unprivileged[@]}" mariadbd --no-defaults --datadir="$work/mariadb" --socket="$work/mariadb.sock" --tmpdir="$work" \
    --bind-address=127.0.0.1 --port="$port" --character-set-server=utf8mb4 --innodb-flush-log-at-trx-commit=0) >"$work/mariadb.log" 2>&1 &
  servers+=($!)
  await "$work/mariadb.log" mariadb-admin --no-defaults -h 127.0.0.1 -P "$port" -u root ping
  export DSL_MYSQL_URL="mysql://root@127.0.0.1:$port/test?prefer_socket=false"
fi

# In a process group of its own and in the background, so that a signal is handled at once.
run() {
  set -m
  "$@" </dev/null &
  child=$!
  set +m
  wait "$child"
  child=
}

if [ "${1:-}" = --with ]; then
  shift
  run "$@"
else
  # tests/outages starts servers of its own, whatever the URLs name.
  install initdb postgresql
  install mariadbd mariadb-server
  install pgbouncer pgbouncer
  install openssl openssl
  run cargo test --workspace --features servers "$@"
  if [ $# = 0 ]; then
    # The rows must not depend on how a session is set up. tests/support/sessions.rs has the settings,
    # and `pooled` sends every call through a `Database`.
    # Left out are the slow reports, and the tests of plans and connections, which drive a session themselves.
    for session in odd odder pooled; do
      run env DSL_SESSION=$session cargo test --workspace --features servers --test rows -- \
        --skip tpch:: --skip indexes:: --skip hints_change_the_plan --skip interrupted:: --skip servers:: --skip sessions:: --skip handle:: --skip rows_read:: --skip cache::on_a_server
    done
    # Alone, so that no other feature brings in the bundled SQLite.
    [ -e /usr/include/sqlite3.h ] || install_package libsqlite3-dev "SQLite's library"
    run cargo test -p dsl --features sqlite-system,chrono --test system_sqlite
    for example in quickstart report tpch; do run cargo run --quiet --features servers --example "$example"; done
    run cargo test --locked --manifest-path examples/conduit/Cargo.toml --target-dir target
  fi
fi
