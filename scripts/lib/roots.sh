# shellcheck shell=bash
# For scripts that build in a Debian root of their own, and so leave the machine's packages alone.
# The roots and their builds are kept in $XCAPD_ROOTS (default /var/cache/xcapd-roots); remove it to start afresh.

checkout=$(dirname "$(realpath "${BASH_SOURCE[0]}")")/../..
roots=${XCAPD_ROOTS:-/var/cache/xcapd-roots}
jobs=${XCAPD_JOBS:-$(nproc)}

say() { echo "scripts/${0##*/}: $*" >&2; }

# usage: become_root "$@"
become_root() {
    [ "$(id -u)" != 0 ] || return 0
    say "debootstrap needs root, so this script now runs itself through sudo"
    exec sudo --preserve-env=XCAPD_ROOTS,XCAPD_MIRROR,XCAPD_TEST_DATA,XCAPD_JOBS bash "$(realpath "$0")" "$@"
}

# $XCAPD_MIRROR, or the Debian mirror that apt uses; else nothing, which leaves the choice to debootstrap.
debian_mirror() {
    # shellcheck disable=SC2016 # apt expands this itself
    echo "${XCAPD_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}"
}

# usage: use_root NAME SUITE. Makes the root unless it is there; in_root then runs in it.
use_root() {
    root=$roots/$1
    [ ! -e "$root/.complete" ] || return 0
    "$checkout/scripts/setup" roots
    say "making a Debian root ($2) in $root"
    mkdir -p "$root"
    local mirror
    mirror=$(debian_mirror)
    debootstrap --variant=minbase "$2" "$root" ${mirror:+"$mirror"} >"$root.log" || {
        say "debootstrap failed; see $root.log, and remove $root before the next try"
        return 1
    }
    # No server is started in it, and its packages are not worth an fsync each.
    printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
    chmod 755 "$root/usr/sbin/policy-rc.d"
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io"
    apt-config dump Acquire::http Acquire::https | sed -n '/::Proxy/p' >"$root/etc/apt/apt.conf.d/proxy"
    touch "$root/.complete"
}

# usage: in_root COMMAND... The checkout is /src, read-only. It is bubblewrap and not chroot, since the tests make
# namespaces of their own, which Linux forbids in a chroot. The test of the systemd unit makes a control group.
in_root() {
    local data=()
    if [ -n "${XCAPD_TEST_DATA:-}" ]; then
        data=(--ro-bind "$XCAPD_TEST_DATA" /data --setenv XCAPD_TEST_DATA /data)
    fi
    bwrap --bind "$root" / --dev /dev --proc /proc --ro-bind /sys /sys --perms 1777 --tmpfs /tmp --tmpfs /run \
        --ro-bind "$checkout" /src --chdir /src --unshare-pid --die-with-parent --cap-add ALL \
        --bind-try /sys/fs/cgroup /sys/fs/cgroup \
        --ro-bind-try /etc/resolv.conf /etc/resolv.conf --ro-bind-try /etc/hosts /etc/hosts \
        --setenv PATH /usr/sbin:/usr/bin --setenv HOME /root --setenv LC_ALL C.UTF-8 --unsetenv TMPDIR \
        --setenv DEBIAN_FRONTEND noninteractive "${data[@]}" "$@"
}

# usage: build_in_root CMAKE_OPTION... Builds in /build as CI does: unity, unoptimised, warnings as errors.
build_in_root() {
    in_root cmake --preset ci -B /build --log-level=WARNING "$@" >/dev/null
    in_root cmake --build /build -j "$jobs" -- -k 0
}

# usage: test_in_root CTEST_OPTION...
test_in_root() {
    in_root ctest --test-dir /build -j "$jobs" --output-on-failure --no-tests=error --timeout 300 "$@"
}

install_in_root() { in_root apt-get install -qq -y --no-install-recommends "$@" >/dev/null; }

# usage: use_copy NAME. As use_root, for a copy of the root that is in use.
use_copy() {
    local original=$root
    root=$roots/$1
    [ ! -e "$root" ] || return 0
    rm -rf "$root.part"
    cp -a "$original" "$root.part"
    mv "$root.part" "$root"
    in_root apt-get -qq update
}

# usage: build_packages FOLDER. Builds the Debian packages from a git URL of the last commit, in the root that is in use.
build_packages() {
    say "building the packages"
    rm -rf "$root/build" "$1"
    git -c safe.directory='*' clone -q --depth 1 "file://$(realpath "$checkout")" "$root/build/xcapd"
    in_root apt-get build-dep -qq -y --no-install-recommends /build/xcapd >/dev/null
    install_in_root ccache
    in_root env -C /build/xcapd CCACHE_DIR=/ccache \
        dpkg-buildpackage --build=binary --no-sign --jobs="$jobs" >"$1.log" 2>&1 || {
        tail -n 40 "$1.log" >&2
        return 1
    }
    install -D -m 644 -t "$1" "$root"/build/*.deb
}
