#!/usr/bin/env bash
# Installs or upgrades the pvscout service on 64-bit Raspberry Pi OS, Bookworm or Trixie. It needs a network.
#
#     sudo systemd/install.sh [--collector] [WHEEL]
#
# With --collector it installs the office's collector instead, on any 64-bit Debian.
# Without a wheel it installs the checkout that it is in. The config and the stored findings are never touched.
# DESTDIR goes before every path that is written.
set -euo pipefail
umask 022

here=$(cd "$(dirname "$0")" && pwd)
unit=pvscout settings=pvscout.toml extra=drone groups=pvscout,video,dialout,gpio,i2c
if [[ ${1:-} == --collector ]]; then
    unit=pvscout-collector settings=collector.toml extra=fleet groups=pvscout
    shift
fi
package=${1:-$(dirname "$here")}
root=${DESTDIR:-}
venv=$root/opt/pvscout
config=$root/etc/pvscout/$settings
cache=$root/var/cache/pvscout

fail() {
    echo "install.sh: $1" >&2
    exit 1
}

is_device() {
    [[ $unit == pvscout ]]
}

check() {
    [[ $(id -u) == 0 ]] || fail "run it as root, with sudo"
    [[ $(getconf LONG_BIT) == 64 ]] || fail "numba has no 32-bit build: flash the 64-bit Raspberry Pi OS"
    [[ -f $package || -f $package/pyproject.toml ]] || fail "$package is neither a wheel nor a checkout: name one"
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || fail "Python is older than 3.11: use Bookworm or Trixie"
}

install_system_packages() {
    local packages=(python3-venv)
    # PyPI has no libcamera, and no lgpio for Trixie's Python.
    ! is_device || packages+=(python3-picamera2 python3-lgpio)
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${packages[@]}"
}

add_user() {
    # The unit cannot start if a group that it names is missing.
    for group in pvscout video dialout gpio i2c; do
        groupadd --force --system "$group"
    done
    getent passwd pvscout >/dev/null ||
        useradd --system --gid pvscout --groups video,dialout,gpio,i2c --no-create-home \
            --home-dir /var/lib/pvscout --shell /usr/sbin/nologin pvscout
    [[ ${SUDO_USER:-root} == root ]] || usermod --append --groups "$groups" "$SUDO_USER"
}

install_program() {
    python3 -m venv --system-site-packages "$venv"
    local pip=("$venv/bin/pip" install --no-warn-conflicts --constraint "$here/versions.txt")
    "${pip[@]}" "$(realpath "$package")[$extra]"
    # pip would keep an older build of the same version.
    "${pip[@]}" --force-reinstall --no-deps "$(realpath "$package")"
}

hide_scipy() {
    # numba would import apt's SciPy, which is built for another numpy and prints a traceback.
    for packages in "$venv"/lib/python3*/site-packages; do
        echo 'raise ImportError("pvscout does not use SciPy")' >"$packages/scipy.py"
    done
}

mend_simplejpeg() {
    # Bookworm's simplejpeg is built for numpy 1, and under numpy 2 it keeps picamera2 from importing.
    "$venv/bin/python" -c 'import simplejpeg' 2>/dev/null ||
        "$venv/bin/pip" install --ignore-installed --no-deps 'simplejpeg>=1.9'
}

install_files() {
    install -D -m 644 "$here/$unit.service" "$root/etc/systemd/system/$unit.service"
    install -D -m 755 "$here/command.sh" "$root/usr/local/bin/pvscout"
    if [[ ! -e $config && ! -L $config ]]; then
        install -D -m 640 "$here/$settings" "$config"  # It will hold the broker's password.
        chown root:pvscout "$config"
    fi
}

share_with_group() {
    mkdir -p "$1"
    chown -R pvscout:pvscout "$1"
    chmod -R g+rwX,o= "$1"
    find "$1" -type d -exec chmod g+s {} +
}

install_device_rules() {
    install -D -m 644 "$here/70-pvscout.rules" "$root/etc/udev/rules.d/70-pvscout.rules"
    install -D -m 644 "$here/modules.conf" "$root/etc/modules-load.d/pvscout.conf"
    install -D -m 644 "$here/modprobe.conf" "$root/etc/modprobe.d/pvscout.conf"
}

compile_kernels() {
    echo "Compiling the kernels, which takes some minutes the first time."
    share_with_group "$cache"
    # -P keeps a checkout in the working directory from being imported instead.
    runuser -u pvscout -- env NUMBA_CACHE_DIR="$cache/numba" "$venv/bin/python" -P -c '
import vision
from telemetry.diode import fit_datasheet
from telemetry import Datasheet
vision.warm_up()
fit_datasheet(Datasheet(v_mp=31, i_mp=8.8, v_oc=38, i_sc=9.4, cells=60))'
    share_with_group "$cache"
}

release_adapters() {
    # gpsd may have taken one before the rules were there.
    local port
    for port in "$root"/dev/ttyUSB*; do
        if [[ -e $port && $(udevadm info --query=property "$port") == *PVSCOUT_ADAPTER=1* ]]; then
            systemctl stop "gpsdctl@${port##*/}.service" 2>/dev/null || true
        fi
    done
}

start() {
    systemctl enable "$unit.service"
    if [[ ! -d $root/run/systemd/system ]]; then
        echo "Installed. systemd is not running here, so the service starts at the next boot."
        return
    fi
    systemctl daemon-reload
    if is_device; then
        systemctl restart systemd-modules-load.service || echo "Some drivers did not load: reboot before use." >&2
        udevadm control --reload
        udevadm trigger
        udevadm settle || true
        release_adapters
    fi
    systemctl restart "$unit.service" || echo "The service did not start. See why with: journalctl -u $unit" >&2
    echo "Installed. Edit $config, then: sudo systemctl restart $unit"
}

check
install_system_packages
add_user
install_program
hide_scipy
install_files
share_with_group "$root/var/lib/$unit"
if is_device; then
    mend_simplejpeg
    install_device_rules
    compile_kernels
fi
start
sync
