#!/usr/bin/env bash
# consume.sh ROUTE VERSION: builds and runs the program in consumer/, outside the checkout, getting sluice by ROUTE.
set -euo pipefail
# shellcheck source=cmake/setup.sh
source "$(dirname "$0")/../../cmake/setup.sh"
route=$1
version=$2

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp -R "$root/tests/package/consumer" .
mkdir sluice out
cp -R "$root"/{CMakeLists.txt,LICENSE,cmake,examples,include,tests} sluice

# Installs where CMake can find nothing at all, then moves the result and deletes what it was made from.
install_sluice() {
    mkdir nothing
    cmake -S sluice -B sluice/build -G Ninja -DBUILD_TESTING=OFF -DCMAKE_INSTALL_PREFIX="$scratch/first" \
        -DCMAKE_FIND_ROOT_PATH="$scratch/nothing" -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY
    cmake --install sluice/build
    mv first prefix
    rm -rf sluice
}

build_with_cmake() {
    cmake -S consumer -B out -G Ninja -DROUTE="$route" -DBUILD_TESTING=ON "$@"
    cmake --build out
    cmake --install out --prefix installed
    [[ ! -e installed ]] || fail "installing the consumer also installed sluice"
}

compile() { "${CXX:-c++}" -std=c++20 "$@" consumer/*.cpp -o out/consumer; }

case $route in
find_package)
    install_sluice
    build_with_cmake -DCMAKE_PREFIX_PATH="$scratch/prefix" -DSLUICE="$version"
    ;;
add_subdirectory)
    build_with_cmake -DSLUICE="$scratch/sluice"
    ;;
own_headers_later)
    # An SDK that must not be read, and headers of the engine's own that must.
    mkdir -p sdk/include/vulkan own/vulkan
    echo '#error "the SDK came ahead of the headers of the engine"' >sdk/include/vulkan/vulkan_core.h
    printf '#define ENGINE_HEADERS\n#include_next <vulkan/vulkan_core.h>\n' >own/vulkan/vulkan_core.h
    for kind in built imported; do
        rm -rf out
        VULKAN_SDK=$scratch/sdk build_with_cmake -DSLUICE="$scratch/sluice" -DOWN="$scratch/own" -DKIND=$kind
    done
    ;;
fetch_content)
    export GIT_CONFIG_GLOBAL=/dev/null
    git init -q -b main sluice
    git -C sluice add .
    git -C sluice -c user.name=test -c user.email= commit -q -m "Snapshot"
    build_with_cmake -DSLUICE="file://$scratch/sluice"
    ;;
copied_folder)
    mkdir third_party
    mv sluice/include/sluice third_party
    compile -I third_party
    ;;
single_header)
    cmake -DOUTPUT=third_party/sluice/sluice.hpp -P sluice/cmake/amalgamate.cmake
    cmake -DOUTPUT=third_party/sluice/api.hpp -DHEADER=api.hpp -P sluice/cmake/amalgamate.cmake
    compile -I third_party
    ;;
pkg_config)
    install_sluice
    export PKG_CONFIG_PATH=$scratch/prefix/share/pkgconfig
    pkg-config --exact-version="$version" sluice || fail "pkg-config does not report version $version"
    read -ra flags <<<"$(pkg-config --cflags sluice)"
    compile "${flags[@]}"
    ;;
*) fail "unknown route '$route'" ;;
esac

printed=$(out/consumer)
expected="sluice $version: 1 barrier to TRANSFER_DST"
[[ $printed == "$expected" ]] || fail "the consumer printed '$printed' and not '$expected'"
