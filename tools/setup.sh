# shellcheck shell=bash
# Sourced by the other scripts. Each `need_*` function notes what the machine lacks, and `install_missing`
# says what that is and installs it.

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

need_test_tools() {
    need_compilers
    need_packages libvulkan1 mesa-vulkan-drivers vulkan-validationlayers
}

# These tests want Mesa's lavapipe even beside a GPU's driver, because it alone can present under Xvfb.
need_window_test_tools() {
    need_test_tools
    need_x11
    need_packages xvfb xdotool
}

need_c_tools() {
    need_test_tools
    need_command cmake cmake
    need_command make make
    need_command pkg-config pkg-config
    need_command python3 python3
    need_packages libvulkan-dev
}

# The shaderc crate looks for its library where SHADERC_LIB_DIR or VULKAN_SDK points, and then in the system.
need_shaderc() {
    need_compilers
    [[ -n ${SHADERC_LIB_DIR:-}${VULKAN_SDK:-} ]] || need_packages libshaderc-dev glslang-dev spirv-tools
}

# repair_shaderc FOLDER: call this after `install_missing`, and before building the shaderc crate.
#
# Debian 12's libshaderc.so lacks glslang's symbols and cannot be linked, yet the crate prefers it. Its static
# libraries are sound, so this merges them in FOLDER, as the one archive that the crate expects, and points
# the crate there. Where the shared library links, it does nothing.
repair_shaderc() {
    local folder=$1 system library
    [[ -z ${SHADERC_LIB_DIR:-}${VULKAN_SDK:-} ]] && installed libshaderc-dev || return 0
    mkdir -p "$folder"
    if [[ ! -f $folder/libshaderc_combined.a ]]; then
        if c++ -x c++ - -lshaderc -o "$folder/probe" 2>/dev/null <<<'#include <shaderc/shaderc.h>
            int main() { return !shaderc_compiler_initialize(); }'; then
            return 0
        fi
        system=/usr/lib/$(c++ -print-multiarch)
        {
            echo "create merged.a"
            for library in shaderc_combined glslang MachineIndependent OSDependent GenericCodeGen OGLCompiler \
                HLSL SPIRV SPIRV-Tools-opt SPIRV-Tools; do
                echo "addlib $system/lib$library.a"
            done
            echo save
        } | (cd "$folder" && ar -M && mv merged.a libshaderc_combined.a)
    fi
    SHADERC_LIB_DIR=$(cd "$folder" && pwd)
    export SHADERC_LIB_DIR
}

# Installs shaderc, and sets `whole` to Cargo's arguments for the workspace with every feature. The scripts that use it share
# one build.
# shellcheck disable=SC2034
use_whole_workspace() {
    need_shaderc
    install_missing
    repair_shaderc "${CARGO_TARGET_DIR:-$PWD/target}/shader-compiler/shaderc"
    whole=(--workspace --locked --features pelage/shaderc)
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
