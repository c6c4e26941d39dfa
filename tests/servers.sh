# Installs and starts throwaway database servers on loopback. `tests/run.sh` sources it.

PATH=$PATH:/usr/sbin:$(find /usr/lib/postgresql -maxdepth 2 -name bin 2>/dev/null | sort -V | tail -n 1 || true)
servers=()

# The tests create thousands of tables, which is several times faster in memory.
free_kib=$(df -Pk /dev/shm 2>/dev/null | awk 'NR == 2 { print $4 }' || true)
if [ "${free_kib:-0}" -gt 4000000 ]; then work=$(mktemp -d -p /dev/shm); else work=$(mktemp -d); fi

# No server runs as root, so root keeps the programs that it installs where others can read them.
unprivileged=()
programs=${XDG_CACHE_HOME:-$HOME/.cache}/dsl-tests
if [ "$(id -u)" = 0 ]; then
  unprivileged=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)
  programs=/var/cache/dsl-tests
  chown nobody "$work"
fi

stop_servers() {
  # QUIT makes each shut down without waiting for its clients.
  for pid in "${servers[@]}"; do kill -QUIT "$pid" 2>/dev/null || true; done
  wait
  rm -rf "$work"
}

# install PROGRAM PACKAGE
install() {
  command -v "$1" >/dev/null || install_package "$2" "$1"
}

# install_package PACKAGE WHAT
install_package() {
  local sudo=()
  [ "$(id -u)" = 0 ] || sudo=(sudo -n)
  if ! command -v apt-get >/dev/null || ! "${sudo[@]}" true 2>/dev/null; then
    echo "$2 is missing. Install it (on Debian: sudo apt-get install $1). DSL_POSTGRES_URL and DSL_MARIADB_URL can name existing servers." >&2
    exit 1
  fi
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$1" >/dev/null
  PATH=$PATH:$(find /usr/lib/postgresql -maxdepth 2 -name bin 2>/dev/null | sort -V | tail -n 1 || true)
}

# from_conda PACKAGE VERSION PROGRAM: prints the folder that holds PROGRAM, and fails if there is no installer.
from_conda() {
  local folder=$programs/$1-$2 installer
  if [ ! -x "$folder/bin/$3" ]; then
    installer=$(command -v micromamba || command -v conda) || return 1
    "$installer" create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$1=$2" >&2 || return 1
  fi
  echo "$folder/bin"
}

# find_mysqld VERSION: prints the path of a server of that version. MariaDB also installs a program called `mysqld`.
find_mysqld() {
  local found folder
  for found in $(type -aP mysqld); do
    case $("$found" --version) in
      *MariaDB*) ;;
      *" Ver $1."*) echo "$found" && return ;;
    esac
  done
  folder=$(from_conda mysql-server "$1" mysqld) && echo "$folder/mysqld" && return
  # Another version is better than none.
  for found in $(type -aP mysqld); do
    [[ $("$found" --version) == *MariaDB* ]] || { echo "$found" && return; }
  done
  return 1
}

is_listening() {
  (: <"/dev/tcp/127.0.0.1/$1") 2>/dev/null
}

# Below the range that the system hands to outgoing connections.
free_port() {
  local port
  while port=$((15000 + RANDOM % 15000)); is_listening "$port"; do :; done
  echo "$port"
}

as_server() {
  (cd "$work" && "${unprivileged[@]}" "$@")
}

# serve NAME COMMAND...
serve() {
  (cd "$work" && exec "${unprivileged[@]}" "${@:2}") >>"$work/$1.log" 2>&1 &
  servers+=($!)
}

# await NAME COMMAND...: waits until the server that was started last answers.
await() {
  for _ in $(seq 600); do
    "${@:2}" >/dev/null 2>&1 && return
    kill -0 "${servers[-1]}" 2>/dev/null || break
    sleep 0.2
  done
  echo "The test server $1 did not start:" >&2
  cat "$work/$1.log" >&2
  exit 1
}

start_postgres() {
  local port
  install initdb postgresql
  port=$(free_port)
  as_server initdb -D postgres -U postgres -A trust -E UTF8 --locale=C.UTF-8 --no-sync >/dev/null
  serve postgres postgres -D postgres -p "$port" -h 127.0.0.1 -k '' -c fsync=off -c jit=off
  await postgres pg_isready -h 127.0.0.1 -p "$port"
  export DSL_POSTGRES_URL=postgres://postgres@127.0.0.1:$port/postgres
}

start_mariadb() {
  local port
  install mariadbd mariadb-server
  port=$(free_port)
  as_server mariadb-install-db --no-defaults --datadir="$work/mariadb" --auth-root-authentication-method=normal >/dev/null
  serve mariadb mariadbd --no-defaults --datadir="$work/mariadb" --socket="$work/mariadb.sock" --tmpdir="$work" \
    --bind-address=127.0.0.1 --port="$port" --character-set-server=utf8mb4 --innodb-flush-log-at-trx-commit=0
  await mariadb mariadb-admin --no-defaults -h 127.0.0.1 -P "$port" -u root ping
  export DSL_MARIADB_URL="mysql://root@127.0.0.1:$port/test?prefer_socket=false"
}

start_mysql() {
  local port
  port=$(free_port)
  echo 'CREATE DATABASE test;' >"$work/mysql.sql"
  as_server "$DSL_MYSQLD" --no-defaults --initialize-insecure --datadir="$work/mysql" --init-file="$work/mysql.sql" 2>>"$work/mysql.log" || true
  serve mysql "$DSL_MYSQLD" --no-defaults --datadir="$work/mysql" --socket="$work/mysql.sock" --tmpdir="$work" \
    --bind-address=127.0.0.1 --port="$port" --mysqlx=OFF --skip-log-bin --innodb-flush-log-at-trx-commit=0
  await mysql grep -q 'ready for connections' "$work/mysql.log"
  export DSL_MYSQL_URL="mysql://root@127.0.0.1:$port/test?prefer_socket=false"
}
