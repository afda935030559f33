# shellcheck shell=bash disable=SC2034
# What the scripts share: the packages that each needs, and how to build. Sourced from the root.

BUILD_PACKAGES=(gcc libc6-dev cmake ninja-build pkg-config
    libuv1-dev libssl-dev libtelnet-dev libjansson-dev libssh-dev libcrypt-dev
    libarchive-dev zlib1g-dev libbz2-dev libseccomp-dev libunibilium-dev libcairo2-dev
    libfreetype-dev fonts-dejavu-core libunistring-dev libwebsockets-dev libwebsockets-evlib-uv npm)
DEMO_PACKAGES=("${BUILD_PACKAGES[@]}" hercules openssh-client telnet openssl)
TEST_PACKAGES=("${DEMO_PACKAGES[@]}" libcmocka-dev s3270 pr3287 simh lrzsz tmux
    chromium chromium-driver chromium-sandbox python3-selenium python3-websocket prometheus nginx-light
    python3-pytest python3-pytest-xdist python3-pyte python3-jsonschema python3-paramiko
    haproxy fail2ban asciinema dpkg-dev file python3-yaml
    libvterm-dev ncurses-term dropbear-bin putty-tools poppler-utils firefox-esr)
LINT_PACKAGES=("${BUILD_PACKAGES[@]}" libcmocka-dev git clang-format clang-tidy shellcheck flake8)
FUZZ_PACKAGES=("${BUILD_PACKAGES[@]}" clang libclang-rt-dev)
BENCH_PACKAGES=("${DEMO_PACKAGES[@]}" openssh-server c3270 stunnel4 haproxy socat python3-pyte
    chromium chromium-driver chromium-sandbox python3-selenium python3-websocket)

# Programs that only some tests talk to. Where one is not on offer, those tests are skipped.
PEERS=(simh pr3287 lrzsz prometheus nginx-light haproxy fail2ban asciinema dropbear-bin putty-tools
    firefox-esr chromium chromium-driver chromium-sandbox)

declare -A SERVICES=([fail2ban]=fail2ban [haproxy]=haproxy [nginx-light]=nginx [openssh-server]=ssh
    [prometheus]=prometheus [stunnel4]=stunnel4)

FUZZ_BUILD=(build/fuzz -DTERMGATE_FUZZ=ON -DTERMGATE_SANITIZE=ON -DTERMGATE_WEB=OFF)
TEST_BUILD=(build/test -DTERMGATE_TESTS=ON -DTERMGATE_SANITIZE=ON)

# The first python3 on the path may not see Debian's modules.
PYTHON=/usr/bin/python3

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# One name a line, with the names that an installed package provides.
installed_packages() {
    dpkg-query --show --showformat '${db:Status-Status} ${Package}, ${Provides}\n' |
        sed -n 's/ ([^)]*)//g; s/^installed //p' | tr -s ', ' '\n'
}

is_offered() {
    [[ $(apt-cache show "$1" 2>/dev/null) == *$'\nFilename: '* ]]
}

# Prints the packages but for the peers that apt's lists lack. Without lists, it cannot tell.
without_absent_peers() {
    local package
    for package; do
        if [[ " ${PEERS[*]} " == *" $package "* ]] && ! is_offered "$package" && is_offered apt; then
            echo "This system offers no package $package. What needs it will be skipped." >&2
        else
            echo "$package"
        fi
    done
}

# install_missing PACKAGE...
install_missing() {
    local missing package as_root=()
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu. Going on as if these were installed: $*"
        return
    fi
    mapfile -t missing < <(comm -23 <(printf '%s\n' "$@" | sort -u) <(installed_packages | sort -u))
    mapfile -t missing < <(without_absent_peers "${missing[@]}")
    ((${#missing[@]})) || return 0

    if ((EUID != 0)); then
        command -v sudo >/dev/null ||
            fail "there is no sudo here. As root, run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    echo "Installing with ${as_root[*]/%/ }apt-get: ${missing[*]}"
    # One broken source fails the update, and the others may still have all that we need.
    "${as_root[@]}" apt-get update -qq || true
    mapfile -t missing < <(without_absent_peers "${missing[@]}")
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -q \
        --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}" ||
        fail "could not install these packages. On Ubuntu, some are in 'universe'."

    # Debian starts a server that it installs. The tests run their own copies, on loopback.
    [[ -d /run/systemd/system ]] || return 0
    for package in "${missing[@]}"; do
        if [[ -v SERVICES[$package] ]]; then
            echo "Stopping and disabling the service that came with $package"
            "${as_root[@]}" systemctl disable --now --quiet "${SERVICES[$package]}" || true
        fi
    done
}

# use_conda_peer PROGRAM: one that Debian lacks goes on the path, from conda-forge if micromamba is here.
use_conda_peer() {
    local prefix=$PWD/build/peers/$1
    command -v "$1" >/dev/null && return
    if [[ ! -x $prefix/bin/$1 ]] && command -v micromamba >/dev/null; then
        echo "Installing with micromamba, in $prefix: $1"
        micromamba create -y -q -p "$prefix" --override-channels -c conda-forge "$1" >/dev/null || true
    fi
    if [[ -x $prefix/bin/$1 ]]; then
        PATH=$PATH:$prefix/bin
    else
        echo "There is no $1, and no micromamba gave it. What needs it will be skipped." >&2
    fi
}

# build FOLDER [CMAKE_OPTION...]: options that are not given stay as they were.
build() (
    local folder=$1 generator=()
    shift
    mkdir -p "$folder"
    exec 9>"$folder/.lock"
    flock 9
    [[ -e $folder/CMakeCache.txt ]] || generator=(-G Ninja)
    cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >/dev/null &&
        cmake --build "$folder" --parallel "$(nproc)"
)
