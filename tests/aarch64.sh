#!/usr/bin/env bash
# Runs the kernels' tests on aarch64 under qemu-user, from Debian or Ubuntu. It needs no root and installs nothing:
# the emulator, Python and the wheels are unpacked into $AARCH64_DIR and kept there. Arguments replace the tests.
set -euo pipefail
cd "$(dirname "$0")/.."

work=${AARCH64_DIR:-${TMPDIR:-/tmp}/pvscout-aarch64}
tests=(tests/vision/test_{kernels,hsv,vectorising}.py tests/telemetry/diode tests/vision/test_warmup.py::test_the_scene_shows_its_faults)
(($# == 0)) || tests=("$@")

# unpack ARCHITECTURE PACKAGE...: with their dependencies, by the machine's apt sources but a state of its own.
unpack() {
    local architecture=$1 state=$work/apt-$1
    shift
    [[ -e $state/done ]] && return
    mkdir -p "$state/lists/partial" "$state/archives/partial"
    touch "$state/status"
    local apt=(apt-get -qq -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
        -o "Dir::State::lists=$state/lists" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state")
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends "$@"
    for package in "$state"/archives/*.deb; do
        dpkg-deb --extract "$package" "$work/$architecture"
    done
    touch "$state/done"
}

host=$(dpkg --print-architecture)
unpack "$host" qemu-user-static
unpack arm64 python3 libstdc++6 zlib1g libgomp1
python=$(realpath "$work/arm64/usr/bin/python3")

if [[ ! -d $work/site ]]; then
    # With the older tag alone, pip quietly settles for old versions.
    .venv/bin/pip install --quiet --no-compile --target "$work/site" --only-binary=:all: \
        --python-version "${python##*python}" --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
        numba opencv-python-headless pillow pytest hypothesis scikit-image pvlib
fi

# The Pi 4's processor.
PYTHONHOME=$work/arm64/usr PYTHONPATH=$work/site NUMBA_CACHE_DIR=$work/kernels \
    exec "$work/$host/usr/bin/qemu-aarch64-static" -cpu cortex-a72 -L "$work/arm64" "$python" \
    -m pytest -p no:cacheprovider "${tests[@]}"
