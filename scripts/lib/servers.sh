# shellcheck shell=bash
# For scripts that run the programs: builds them, starts servers in the background, and ends those with the script.

root=$(realpath "$(dirname "$(realpath "${BASH_SOURCE[0]}")")/../..")
servers=()

# build_programs JOB: installs the packages of that job of scripts/setup, builds, and sets `programs` to their folder.
build_programs() {
    "$root/scripts/setup" "$1"
    local targets=(xcapd xcapctl xcapsim) settings=OFF
    if [ "$1" = app ]; then targets+=(xcap-settings) settings=ON; fi
    echo "Building ${targets[*]}. The first time takes a minute or two."
    programs=$root/build/quick/bin
    cmake -S "$root" --preset ci -B "$root/build/quick" -DXCAPD_WERROR=OFF -DBUILD_TESTING=OFF -DXCAPD_MODEMD=OFF \
        -DXCAPD_OFONO=OFF -DXCAPD_SETTINGS=$settings --log-level=WARNING >/dev/null
    cmake --build "$root/build/quick" -j "$(nproc)" --target "${targets[@]}" </dev/null
}

# Moves into a new `folder`, and points the programs at a bus in it. All of it goes when the script ends.
enter_folder() {
    folder=$(mktemp -d -t xcapd.XXXXXX)
    trap 'trap "" INT TERM HUP; stop_servers; rm -rf "$folder"' EXIT
    trap 'exit 130' INT
    trap 'exit 143' TERM HUP
    cd "$folder" || exit
    export PATH=$programs:$PATH XCAP_BUS=session DBUS_SESSION_BUS_ADDRESS=unix:path=$folder/bus
}

# start NAME COMMAND...: runs a server, with its output in NAME.log. It ends even if this script is killed.
start() {
    : >"$1.log"
    setpriv --pdeathsig TERM "${@:2}" </dev/null >"$1.log" 2>&1 &
    servers=("$!" "${servers[@]}")
}

# await NAME CHECK...: waits until CHECK succeeds, or shows NAME.log if the server that was started last has died.
await() {
    local deadline=$((SECONDS + 60))
    until "${@:2}" >/dev/null 2>&1; do
        if ! kill -0 "${servers[0]}" 2>/dev/null || [ $SECONDS -ge $deadline ]; then
            echo "$0: the $1 did not start:" >&2
            cat "$1.log" >&2
            exit 1
        fi
        sleep 0.02
    done
}

# stop_servers [KEEP]: ends the servers, newest first, but for the KEEP oldest.
stop_servers() {
    while [ ${#servers[@]} -gt "${1:-0}" ]; do
        kill "${servers[0]}" 2>/dev/null || true
        wait "${servers[0]}" 2>/dev/null || true
        servers=("${servers[@]:1}")
    done
}
