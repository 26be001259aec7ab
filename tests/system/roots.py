"""Debian roots that stand in for Raspberry Pi OS. They hold all that the installer downloads, so they need no network.

What is slow to make is kept in $SYSTEM_TEST_DIR.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
WORK = Path(os.environ.get("SYSTEM_TEST_DIR", Path(tempfile.gettempdir(), "pvscout-system")))
USER = "crew"
KEY = WORK / "key"

_PYTHON = {"bookworm": "3.11", "trixie": "3.13"}
_MACHINE = {"amd64": "x86_64", "arm64": "aarch64"}
# A Pi with a desktop has apt's SciPy and Pillow. A cart has gpsd.
_PACKAGES = [
    *("systemd", "systemd-sysv", "udev", "kmod", "dbus", "sudo", "login"),
    *("python3-venv", "python3-scipy", "python3-pil", "gpsd"),
]
_TO_BOOT = ["linux-image-amd64", "openssh-server", "libpam-systemd", "procps"]
_ONLY_ON_A_PI = ("python3-picamera2", "python3-lgpio")


def run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


def make_root(folder, suite, architecture):
    """A system before pvscout is installed, with this checkout in the home of an ordinary user who may use sudo."""
    shutil.rmtree(folder, ignore_errors=True)
    run("cp", "-a", _debian(suite, architecture), folder)
    run("cp", "-r", _wheels(suite, architecture), folder / "srv/wheels")
    write(folder / "etc/pip.conf", "[global]\nno-index = true\nfind-links = /srv/wheels\n")
    _offer_empty_pi_packages(folder)

    run("chroot", folder, "useradd", "--create-home", "--shell", "/bin/bash", USER)
    write(folder / "etc/sudoers.d" / USER, f"{USER} ALL=(ALL) NOPASSWD: ALL\nDefaults env_keep += NUMBA_CPU_NAME\n")
    if not KEY.exists():
        run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", KEY)
    home = folder / "home" / USER
    write(home / ".ssh/authorized_keys", KEY.with_suffix(".pub").read_text())
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=CHECKOUT, text=True).splitlines():
        if (CHECKOUT / name).exists():
            (home / "pvscout" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, home / "pvscout" / name)
    run("chroot", folder, "chown", "-R", f"{USER}:", f"/home/{USER}")
    write(folder / "etc/hostname", "pi\n")
    write(folder / "etc/hosts", "127.0.0.1 localhost pi\n")
    write(folder / "etc/resolv.conf", "")
    return folder


def in_root(root, command):
    """What the command prints, with /proc and /dev there for as long as it runs. The kernels fit any processor."""
    script = 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" sh -c "$1"'
    environment = {"PATH": "/usr/local/bin:/usr/sbin:/usr/bin", "LANG": "C.UTF-8", "NUMBA_CPU_NAME": "generic"}
    arguments = ["unshare", "--mount", "--net", "sh", "-c", script, root, f"cd /home/{USER}/pvscout && {command}"]
    result = subprocess.run(arguments, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, f"{command}\n{result.stdout}{result.stderr}"
    return result.stdout + result.stderr


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def _kept(name, recipe, make):
    """The folder that `make` fills, made again only when the recipe changes."""
    folder = WORK / f"{name}-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:8]}"
    if not folder.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        draft = folder.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        make(draft)
        draft.rename(folder)
    return folder


def _debian(suite, architecture):
    packages = _PACKAGES + (_TO_BOOT if architecture == "amd64" else [])
    options = ["--variant=minbase", f"--architectures={architecture}", f"--include={','.join(packages)}"]
    return _kept(f"{suite}-{architecture}", options, lambda folder: run("mmdebstrap", *options, suite, folder))


def _wheels(suite, architecture):
    versions = CHECKOUT / "systemd/versions.txt"
    # Bookworm's glibc is 2.36. pip takes only the tags that it is given.
    tags = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 37))]
    options = [f"--platform={tag}_{_MACHINE[architecture]}" for tag in tags]
    options += [f"--python-version={_PYTHON[suite]}", "--only-binary=:all:", "--quiet", "hatchling", "simplejpeg"]

    def download(folder):
        run(sys.executable, "-m", "pip", "download", *options, "--requirement", versions, "--dest", folder)

    return _kept(f"wheels-{suite}-{architecture}", (options, versions.read_text()), download)


def _offer_empty_pi_packages(root):
    archive = root / "srv/debs"
    for name in _ONLY_ON_A_PI:
        fields = {"Package": name, "Version": 1, "Architecture": "all", "Maintainer": "pvscout", "Description": "empty"}
        write(archive / name / "DEBIAN/control", "".join(f"{key}: {value}\n" for key, value in fields.items()))
        run("dpkg-deb", "--build", name, cwd=archive, stdout=subprocess.DEVNULL)
    with (archive / "Packages").open("w") as index:
        run("dpkg-scanpackages", ".", cwd=archive, stdout=index)
    shutil.rmtree(root / "etc/apt/sources.list.d")
    write(root / "etc/apt/sources.list", "deb [trusted=yes] file:/srv/debs ./\n")
