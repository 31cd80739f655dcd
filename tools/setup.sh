# shellcheck shell=bash
# Sourced by tools/demo, tools/test, tools/test-c and .ci/run. Each `need_*` function notes what the machine
# lacks, and `install_missing` says what that is and installs it.

missing=()

installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

# need_command COMMAND PACKAGE: a command from anywhere on the PATH will do.
need_command() {
    command -v "$1" >/dev/null || missing+=("$2")
}

# Libraries and layers can be looked for only through the package manager. Elsewhere, Pelage's own
# errors say what to install.
need_packages() {
    local package
    command -v dpkg-query >/dev/null || return 0
    for package; do
        installed "$package" || missing+=("$package")
    done
}

need_compilers() {
    if ! command -v cargo >/dev/null; then
        echo "Rust is not installed. Get it from https://rustup.rs and run this again." >&2
        exit 1
    fi
    need_command c++ g++
}

# Mesa's package has the drivers for AMD and Intel, and lavapipe for machines with no GPU.
need_vulkan() {
    need_packages libvulkan1
    compgen -G '/usr/share/vulkan/icd.d/*.json' >/dev/null ||
        compgen -G '/etc/vulkan/icd.d/*.json' >/dev/null ||
        need_packages mesa-vulkan-drivers
}

# The viewer loads these when it opens an X11 window. A Wayland desktop has what it needs already.
need_x11() {
    need_packages libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0
}

# Tests want lavapipe even beside a GPU's driver, because it alone can present under Xvfb.
need_test_tools() {
    need_compilers
    need_x11
    need_packages libvulkan1 mesa-vulkan-drivers vulkan-validationlayers xvfb xdotool
}

need_c_tools() {
    need_test_tools
    need_command cmake cmake
    need_command make make
    need_command pkg-config pkg-config
    need_command python3 python3
    need_packages libvulkan-dev
}

install_missing() {
    ((${#missing[@]})) || return 0
    local as_root=()
    if ! command -v apt-get >/dev/null; then
        echo "Install your system's equivalents of these Debian packages, and run this again: ${missing[*]}" >&2
        exit 1
    fi
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Run this as root, and then try again: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    # One unreachable source fails the update, though the others may have all that is needed.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends -o DPkg::Lock::Timeout=120 "${missing[@]}"
    missing=()
}
