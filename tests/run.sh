#!/usr/bin/env bash
# Runs the tests on SQLite and on throwaway PostgreSQL, MariaDB and MySQL servers.
#
#   tests/run.sh                           every test, then the examples
#   tests/run.sh --quick [filter]          the row tests alone, once on each engine
#   tests/run.sh cargo-test-arguments      only those tests, as in `--test random`
#   tests/run.sh --with COMMAND...         any command, with the servers running
#   tests/run.sh --newest ...              any of those, on MySQL 9.6 and PostgreSQL 18
#   tests/run.sh --files [filter]          the DataFusion tests, which need no server
#   tests/run.sh --cluster [filter]        DataFusion's row tests, on a Ballista cluster on loopback
#
# DSL_POSTGRES_URL, DSL_MARIADB_URL and DSL_MYSQL_URL name existing servers to use instead.
set -euo pipefail
cd "$(dirname "$0")/.."

child=
stop_servers() { :; }
stop() {
  trap '' INT TERM
  [ -z "$child" ] || kill -- "-$child" 2>/dev/null || true
  stop_servers
}
trap stop EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

# In a process group of its own and in the background, so that a signal is handled at once.
run() {
  local start=$SECONDS
  set -m
  "$@" </dev/null &
  child=$!
  set +m
  wait "$child"
  child=
  echo "-- $((SECONDS - start)) s: ${*:1:12}" >&2
}

case ${1:-} in
  --files)
    files=(-p dsl-workspace --features datafusion)
    run cargo test "${files[@]}" --test rows --test random --test engine_bugs --test release -- "${2:-datafusion}"
    run cargo test "${files[@]}" --doc -- files
    run cargo run --quiet "${files[@]}" --example files
    exit
    ;;
  --cluster)
    cluster=(-p dsl-workspace -p dsl-cluster --features cluster)
    run cargo build "${cluster[@]}" --bin dsl-cluster --test rows
    run "${CARGO_TARGET_DIR:-target}/debug/dsl-cluster" --with cargo test "${cluster[@]}" --test rows -- "${2:-datafusion}"
    exit
    ;;
esac

source tests/servers.sh

mysql_version=8.4
if [ "${1:-}" = --newest ]; then
  shift
  mysql_version=9.6
  folder=$(from_conda postgresql 18 initdb) || { echo "--newest needs micromamba or conda." >&2 && exit 1; }
  PATH=$folder:$PATH
fi

[ -n "${DSL_POSTGRES_URL:-}" ] || start_postgres
[ -n "${DSL_MARIADB_URL:-}" ] || start_mariadb

no_mysql="MySQL WAS NOT TESTED. Put MySQL's own mysqld on the path, or install micromamba or conda, with which this script fetches it."
skipped=()
if DSL_MYSQLD=$(find_mysqld "$mysql_version"); then
  export DSL_MYSQLD
  [ -n "${DSL_MYSQL_URL:-}" ] || start_mysql
elif [ "${CI:-}" = true ]; then
  echo "$no_mysql" >&2
  exit 1
elif [ -n "${DSL_MYSQL_URL:-}" ]; then
  # These tests of `tests/outages` start a server of their own.
  no_mysql="MySQL's restarts, TLS and logins WERE NOT TESTED.${no_mysql#*.}"
  skipped=(--skip own_mysql)
else
  export DSL_WITHOUT_MYSQL=1
  skipped=(--skip mysql)
fi

# These drive a session or a connection themselves, or are slow and do not depend on the session.
unaffected=()
for name in tpch:: size:: indexes:: hints_change_the_plan interrupted:: servers:: sessions:: handle:: rows_read:: cache::on_a_server; do
  unaffected+=(--skip "$name")
done

# run_tests ARGUMENTS [-- FILTERS]
run_tests() {
  local separator=(--)
  [[ " $* " != *" -- "* ]] || separator=()
  run cargo test --features servers "$@" "${separator[@]}" "${skipped[@]}"
}

# tests/outages starts servers of its own, whatever the URLs name.
install_for_outages() {
  install initdb postgresql
  install mariadbd mariadb-server
  install pgbouncer pgbouncer
  install openssl openssl
}

case ${1:-} in
  --with) run "${@:2}" ;;
  --quick) run_tests --test rows -- --skip tpch:: --skip size:: --skip interrupted:: "${@:2}" ;;
  '')
    install_for_outages
    run cargo test --features servers --no-run
    run_tests
    # The rows must not depend on how a session is set up, or on going through a `Database`. tests/support/sessions.rs has the settings.
    for session in odd odder; do
      DSL_SESSION=$session run_tests --test rows -- "${unaffected[@]}"
    done
    # Alone, so that no other feature brings in the bundled SQLite.
    [ -e /usr/include/sqlite3.h ] || install_package libsqlite3-dev "SQLite's library"
    run cargo test -p dsl --features sqlite-system,chrono --test system_sqlite
    for example in quickstart report tpch; do run "${CARGO_TARGET_DIR:-target}/debug/examples/$example"; done
    ;;
  *)
    install_for_outages
    run_tests "$@"
    ;;
esac

if [ ${#skipped[@]} -gt 0 ]; then
  printf '\n%s\n%s\n%s\n' '********************************' "$no_mysql" '********************************' >&2
fi
