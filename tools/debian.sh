# shellcheck shell=bash
# Sourced by the scripts that unpack Debian's packages in a folder, and do not install them. They use an apt
# state of their own, so they can take packages of another release or architecture, and leave the system as it is.
#
# Call `begin_unpacking`, then put files in `root` with the other functions, and then call `finish_unpacking`.
# The first changes the working folder and sets a trap, so use a subshell if the script has more to do.

debian_keyring=/usr/share/keyrings/debian-archive-keyring.gpg
# The release whose backports supply Mesa for arm64. Debian 12's gives statistics for too few GPUs, and its
# lavapipe aborts in LLVM 15 while it compiles one of Pelage's compute shaders.
mesa_release=trixie

fail() {
    echo "$*" >&2
    exit 1
}

need_debian() {
    command -v apt-get >/dev/null || fail "This needs Debian 12 or later: apt-get is missing."
    [[ -f $debian_keyring ]] || fail "This needs Debian 12 or later: $debian_keyring is missing."
}

# Prints the name of the system's release, such as "bookworm".
system_release() {
    sed -n 's/^VERSION_CODENAME=//p' /etc/os-release
}

# archive_address SUITE: prints the address of the archive that has a suite. Security updates have an archive of
# their own. Until the system has fetched its package lists, apt cannot tell who publishes each source, and the
# first that has the system's release must do.
archive_address() {
    local label=Debian own_suite
    own_suite=$(system_release)
    if [[ $1 == *-security ]]; then
        label=Debian-Security
        own_suite+=-security
    fi
    # shellcheck disable=SC2016 # apt expands this.
    local list=(apt-get indextargets --format '$(REPO_URI)')
    {
        "${list[@]}" "Label: $label" "Codename: $own_suite"
        "${list[@]}" --no-release-info "Release: $own_suite" "Component: main"
    } | sed -n 1p
}

# Runs apt-get on the temporary state.
private_apt() {
    apt-get -qq --config-file apt.conf "$@"
}

# begin_unpacking FOLDER ARCHITECTURE SUITE...: moves to a temporary folder beside FOLDER, which must be an
# absolute path, and fetches the suites' package lists. Packages are taken from the last suite where it has them.
begin_unpacking() {
    local architecture=$2 suites=("${@:3}") suite archive
    unpacked_folder=$1
    mkdir -p "$(dirname "$unpacked_folder")"
    apt_state=$(mktemp -d "$unpacked_folder.XXXXXX")
    trap 'rm -rf "$apt_state"' EXIT
    cd "$apt_state" || exit

    mkdir -p lists/partial archives/partial sources.list.d root
    for suite in "${suites[@]}"; do
        archive=$(archive_address "$suite")
        [[ -n $archive ]] || fail "Debian's archive for $suite is not among apt's sources. Add it, and run apt-get update."
        echo "deb [signed-by=$debian_keyring] $archive $suite main" >>sources.list
    done

    # With no record of installed packages, apt fetches every library that a package needs. The system's other
    # settings, such as proxies, still apply, but not its hooks, which would refresh the system's own caches.
    touch status
    cat >apt.conf <<END
Dir::State "$apt_state";
Dir::State::status "$apt_state/status";
Dir::Cache "$apt_state";
Dir::Etc::SourceList "$apt_state/sources.list";
Dir::Etc::SourceParts "$apt_state/sources.list.d";
APT::Default-Release "${suites[-1]}";
APT::Sandbox::User "$(id --user --name)";
APT::Architecture "$architecture";
#clear APT::Architectures;
APT::Architectures { "arm64"; "$(dpkg --print-architecture)"; };
#clear APT::Update;
END
    private_apt update --error-on=any
}

# fetch_packages PACKAGE...: downloads packages, and all that they depend on, to `archives`.
fetch_packages() {
    private_apt install --download-only --no-install-recommends "$@"
}

# unpack FILE...: unpacks .deb files in `root`.
unpack() {
    local file
    for file; do
        dpkg-deb --extract "$file" root
    done
}

# Renames `root`, so that the folder appears only when it is complete.
finish_unpacking() {
    mv --no-target-directory root "$unpacked_folder"
}

# unpack_arm64_mesa FOLDER PACKAGE...: does all of the above to make a root file system for arm64. It holds Mesa,
# the Vulkan loader and its headers, any other packages, and this machine's qemu as usr/bin/qemu-aarch64.
unpack_arm64_mesa() (
    echo "Unpacking Mesa and qemu in $1" >&2
    begin_unpacking "$1" arm64 $mesa_release $mesa_release-backports
    fetch_packages mesa-vulkan-drivers libvulkan-dev "${@:2}"
    unpack archives/*.deb
    # Programs look for the dynamic linker in /lib, and the packages put it in /usr/lib.
    ln -s usr/lib root/lib

    # This qemu is linked statically, so it runs on any release.
    private_apt download "qemu-user:$(dpkg --print-architecture)"
    dpkg-deb --fsys-tarfile qemu-user_*.deb | tar --extract --directory root ./usr/bin/qemu-aarch64
    finish_unpacking
)
