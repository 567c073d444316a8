# shellcheck shell=bash
# Shared by the scripts here. It moves to the repository's root, and makes $scratch, which goes when the script ends.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

scratch=$(mktemp -d)
server=
trap 'stop_server; wait; rm -rf "$scratch"' EXIT

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

# Installs the given Debian packages, unless they are all there.
need() {
    [ "$(dpkg-query --show --showformat='${Status}\n' "$@" 2>/dev/null | grep -c 'ok installed')" -lt $# ] || return 0
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# Runs a command that starts the service, and sets $url once it listens.
start_server() {
    : >"$scratch/server.log"
    (cd "$scratch" && exec "$@") 2>>"$scratch/server.log" &
    server=$!
    for _ in $(seq 600); do
        url=$(grep -o 'http://127\.0\.0\.1:[0-9]*' "$scratch/server.log") && return
        kill -0 "$server" 2>/dev/null || break
        sleep 0.1
    done
    echo "the service did not start:" >&2
    cat "$scratch/server.log" >&2
    return 1
}

stop_server() {
    [ -n "$server" ] || return 0
    kill "$server" 2>/dev/null && wait "$server" || true
    server=
}

# Fails unless the service answers the given path with text that holds the pattern. The rest are curl's options.
expect() {
    curl --silent --show-error --fail --location --noproxy '*' "${@:3}" "$url$1" >"$scratch/answer"
    grep -q "$2" "$scratch/answer"
    echo "ok: $1"
}
