# shellcheck shell=bash
# Set-up that examples/run, tests/run and .ci/run share. Source it; it only defines names.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build_root=$(realpath -m "${SLUICE_BUILD_DIR:-$root/build}")

fail() {
    echo "error: $*" >&2
    exit 1
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }
has_program() { command -v "$1" >/dev/null; }
has_header() { echo "#if !__has_include(<$1>)"$'\n#error\n#endif' | "${CXX:-c++}" -x c++ -E - &>/dev/null; }
is_installed() { [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed* ]]; }
is_in_archive() { apt-cache policy "$1" 2>/dev/null | grep -q 'Candidate: [0-9]'; }

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        has_program sudo || fail "this needs root, and there is no sudo: $*"
        sudo "$@"
    fi
}

# Whether the machine has what a Debian package provides, from that package or from anywhere else.
provides() {
    case $1 in
    g++) has_program "${CXX:-c++}" && has_program "${CC:-cc}" ;;
    ninja-build) has_program ninja ;;
    glslang-tools) has_program glslangValidator ;;
    xvfb) has_program xvfb-run ;;
    cmake | git | pkg-config | xauth | chromium) has_program "$1" ;;
    libvulkan-dev) has_header vulkan/vulkan_core.h ;;
    libvulkan-volk-dev) has_header volk.c || has_header volk/volk.c ;;
    libfmt-dev) has_header fmt/format.h ;;
    libglfw3-dev) has_header GLFW/glfw3.h ;;
    libbenchmark-dev) has_header benchmark/benchmark.h ;;
    directx-headers-dev) has_header directx/d3d12.h ;;
    libvulkan-memory-allocator-dev) has_header vk_mem_alloc.h ;;
    catch2) has_header catch2/catch.hpp || has_header catch2/catch_all.hpp ;;
    mesa-vulkan-drivers) compgen -G '/usr/share/vulkan/icd.d/lvp_icd*.json' >/dev/null ;;
    *) has_apt && is_installed "$1" ;;
    esac
}

update_package_lists() {
    [[ -z ${package_lists_updated:-} ]] || return 0
    package_lists_updated=1
    # One unreachable third-party source must not stop the run; the install fails if it matters.
    as_root apt-get update -qq || echo "warning: apt-get update failed; using the lists at hand" >&2
}


# The Vulkan SDK's layer, or a distribution's that sees hazards between dispatches. Debian 13's 1.4.309 does not.
has_recent_validation_layer() {
    local folder version
    for folder in "${VULKAN_SDK:-/usr}/share" /usr/local/share /usr/share /etc; do
        version=$(grep -soP '"api_version"\s*:\s*"\K[0-9.]+' \
            "$folder/vulkan/explicit_layer.d/VkLayer_khronos_validation.json") || continue
        printf '%s\n' 1.4.335 "$version" | sort -VC
        return
    done
    return 1
}
