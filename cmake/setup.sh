# shellcheck shell=bash
# Set-up that examples/run, tests/run and .ci/run share. Source it; it only defines names.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build_root=${SLUICE_BUILD_DIR:-$root/build}
[[ $build_root == /* ]] || build_root=$PWD/$build_root

# shellcheck disable=SC2034
sample_packages=(g++ cmake ninja-build libvulkan-dev libvulkan-volk-dev libfmt-dev zlib1g-dev glslang-tools
    mesa-vulkan-drivers)
# shellcheck disable=SC2034
test_packages=("${sample_packages[@]}" catch2 libbenchmark-dev directx-headers-dev libglfw3-dev xvfb xauth git
    pkg-config chromium)
# Those that cmake/on_mesa can run RADV for.
amd_chips=(vega10 navi10 navi21 navi31 gfx1201)
# shellcheck disable=SC2034
ctest=(ctest --output-on-failure --no-tests=error --parallel "$(getconf _NPROCESSORS_ONLN)")

fail() {
    echo "error: $*" >&2
    exit 1
}

has_program() { command -v "$1" >/dev/null; }
has_file() { compgen -G "$1" >/dev/null; }
has_header() { printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$1" | "${CXX:-c++}" -x c++ -E - &>/dev/null; }
has_apt() { has_program apt-get && has_program dpkg-query; }
is_amd_chip() { [[ $1 != *\ * && " ${amd_chips[*]} " == *" $1 "* ]]; }
is_in_archive() { has_apt && [[ $(LC_ALL=C apt-cache policy "$1" 2>/dev/null) =~ Candidate:\ [0-9] ]]; }

# debian_mirror [APT_OPTION...]: the one that apt has lists from, if any.
# shellcheck disable=SC2016,SC2120
debian_mirror() {
    apt-get "$@" indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p
}

has_vulkan_driver() {
    has_file '/usr/share/vulkan/icd.d/lvp_icd*.json' && return
    { has_file '/dev/dri/render*' || has_file '/dev/nvidia0'; } &&
        { has_file '/usr/share/vulkan/icd.d/*.json' || has_file '/etc/vulkan/icd.d/*.json'; }
}

# Whether the machine has what a Debian package provides, from that package or from anywhere else.
provides() {
    case $1 in
    g++) has_program "${CXX:-c++}" && has_program "${CC:-cc}" ;;
    ninja-build) has_program ninja ;;
    glslang-tools) has_program glslangValidator ;;
    xvfb) has_program xvfb-run ;;
    chromium | clang-format | clang-tidy | cmake | git | jq | pkg-config | shellcheck | xauth) has_program "$1" ;;
    catch2) has_header catch2/catch.hpp || has_header catch2/catch_all.hpp ;;
    directx-headers-dev) has_header directx/d3d12.h ;;
    libbenchmark-dev) has_header benchmark/benchmark.h ;;
    libfmt-dev) has_header fmt/format.h ;;
    libglfw3-dev) has_header GLFW/glfw3.h ;;
    libvulkan-dev) has_header vulkan/vulkan_core.h ;;
    libvulkan-volk-dev) has_header volk.c || has_header volk/volk.c ;;
    zlib1g-dev) has_header zlib.h ;;
    mesa-vulkan-drivers) has_vulkan_driver ;;
    *) has_apt && [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed* ]] ;;
    esac
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        has_program sudo || fail "this needs root, and there is no sudo: $*"
        sudo "$@"
    fi
}

update_package_lists() {
    [[ -z ${package_lists_updated:-} ]] || return 0
    package_lists_updated=1
    # One unreachable third-party source must not stop the run. If it matters, the install fails.
    as_root apt-get update -qq || echo "warning: apt-get update failed; using the lists at hand" >&2
}

# install_packages PACKAGE...: installs those that are missing, after saying which.
install_packages() {
    local package missing=()
    for package; do
        provides "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    has_apt || fail "install your system's equivalents of these Debian packages, then run this again: ${missing[*]}"

    echo "Installing with apt: ${missing[*]}"
    update_package_lists
    if is_in_archive libcatch2-dev; then
        missing=("${missing[@]/#catch2/libcatch2-dev}") # its name since version 3
    fi
    quietly as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}

# Runs a command and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || fail "$*"$'\n'"$output"
}

# Debian 13's layer, 1.4.309, still misses hazards between dispatches and between rendering scopes.
has_recent_validation_layer() {
    local folder manifest
    for folder in "${VULKAN_SDK:-/usr}/share" /usr/local/share /usr/share /etc; do
        manifest=$folder/vulkan/explicit_layer.d/VkLayer_khronos_validation.json
        if [[ -f $manifest && $(<"$manifest") =~ \"api_version\"[\ :]*\"1\.([0-9]+)\.([0-9]+) ]]; then
            ((BASH_REMATCH[1] * 1000 + BASH_REMATCH[2] >= 4335))
            return
        fi
    done
    return 1
}

# prepare_validation_layer BUILD_FOLDER: Debian's Chromium package carries a current build of the layer. Unpacks that
# one file where validation_layer.cmake looks for it, unless the machine already has a good layer.
prepare_validation_layer() {
    local layers=$1/layers library=libVkLayer_khronos_validation.so
    if has_recent_validation_layer || [[ -f /usr/lib/chromium/$library || -f $layers/$library ]]; then
        return
    fi
    if has_apt && ! is_in_archive chromium-common && ! provides vulkan-validationlayers; then
        echo "Updating apt's lists to look for a validation layer"
        update_package_lists
    fi
    if ! is_in_archive chromium-common; then
        echo "warning: found no recent validation layer; older ones misjudge barriers. The Vulkan SDK has one." >&2
        if has_apt; then install_packages vulkan-validationlayers; fi
        return
    fi

    echo "Unpacking the validation layer from the package chromium-common into $layers"
    local download=$layers/download
    rm -rf "$download"
    mkdir -p "$download"
    if ! (cd "$download" && apt-get download chromium-common &>/dev/null); then
        update_package_lists # stale lists name a version that the archive no longer has
        (cd "$download" && quietly apt-get download chromium-common)
    fi
    dpkg-deb -x "$download"/*.deb "$download"
    mv "$download/usr/lib/chromium/$library" "$layers"
    rm -rf "$download"
}

# configure BUILD_FOLDER [CMAKE_OPTION...]. Parsing the same headers for each file would be most of the build's time,
# so files are compiled in groups.
configure() {
    quietly cmake -S "$root" -B "$1" -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=12 "${@:2}"
}
