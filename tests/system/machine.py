"""A virtual machine that is reached as a Pi with no screen is, over SSH. Its network leads nowhere else."""

import shutil
import subprocess
import time

from tests.mosquitto import HOST, free_port
from tests.system.roots import KEY, USER, in_root, make_root, run, write

BROKER_PORT = 1883  # On the machine's own loopback, where a tunnel from the office ends.
# Under emulation each of these costs seconds of every boot.
_UNUSED = ["user@1000.service", "e2scrub_reap.service", "getty.target", "timers.target", "systemd-binfmt.service"]
_KERNEL_LINE = "root=/dev/vda rw console=ttyS0 quiet mitigations=off" + "".join(f" systemd.mask={u}" for u in _UNUSED)


def wait_for(condition, what, seconds=300):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.3)
    return result


class Plugged:
    def __init__(self, session):
        self._session = session

    def set(self, mode):
        print(mode, file=self._session.stdin, flush=True)

    def unplug(self):
        """Returns what the device printed."""
        return self._session.communicate()[0]


class Machine:
    def __init__(self, folder):
        self.folder, self._port = folder, free_port()
        self._qemu, self._sessions = None, []

    def make_disk(self, suite):
        """Without pvscout's config, unit, rules, user or command.

        Its packages and kernels are there already, since pip and numba would take half an hour under emulation.
        """
        self.folder.mkdir(parents=True, exist_ok=True)
        in_root(donor := make_root(self.folder / "donor", suite, "amd64"), "systemd/install.sh")
        root = make_root(self.folder / "root", suite, "amd64")
        for kept in ("opt/pvscout", "var/cache/pvscout"):
            (donor / kept).rename(root / kept)
        shutil.rmtree(donor)
        write(root / "etc/environment", "NUMBA_CPU_NAME=generic\n")
        write(root / "etc/systemd/system.conf.d/cpu.conf", "[Manager]\nDefaultEnvironment=NUMBA_CPU_NAME=generic\n")
        write(root / "etc/modules-load.d/usb.conf", "vhci-hcd\n")
        write(root / "etc/systemd/network/cable.network", "[Match]\nType=ether\n[Network]\nDHCP=ipv4\n")
        run("chroot", root, "systemctl", "--quiet", "enable", "systemd-networkd")
        write(root / "etc/initramfs-tools/conf.d/small", "MODULES=list\n")  # It boots sooner.
        write(root / "etc/initramfs-tools/modules", "virtio_pci\nvirtio_blk\next4\ncrc32c_generic\n")
        in_root(root, "update-initramfs -u")
        for name in ("vmlinuz", "initrd.img"):
            shutil.copy(next((root / "boot").glob(f"{name}-*")), self.folder / name)
        for name in ("disk", "card"):
            (self.folder / name).unlink(missing_ok=True)
        run("mke2fs", "-q", "-t", "ext4", "-d", root, self.folder / "disk", "6G")
        shutil.rmtree(root)

    def boot(self, *, from_memory=False):
        """`from_memory` goes on from `keep_memory` in seconds. Only the card then keeps what is written."""
        if not (card := self.folder / "card").exists():
            run("mke2fs", "-q", "-t", "ext4", card, "1G")
        options = [
            *("-accel", "tcg,thread=multi", "-cpu", "Nehalem", "-smp", "2", "-m", "2048"),
            *("-nodefaults", "-display", "none", "-serial", "file:console.log"),
            *(
                "-kernel",
                "vmlinuz",
                "-initrd",
                "initrd.img",
                "-append",
                _KERNEL_LINE,
            ),
            *("-drive", f"file=disk,format=raw,if=virtio,snapshot={'on' if from_memory else 'off'}"),
            *("-drive", "file=card,format=raw,if=virtio", "-device", "virtio-rng-pci", "-device", "vmgenid,guid=auto"),
            *("-monitor", "stdio", *(("-incoming", "exec:cat memory") if from_memory else ())),
            *("-nic", f"user,model=virtio-net-pci,restrict=on,hostfwd=tcp:{HOST}:{self._port}-:22"),
        ]
        with (self.folder / "qemu.log").open("w") as log:
            streams = {"stdin": subprocess.PIPE, "stdout": log, "stderr": log}
            self._qemu = subprocess.Popen(["qemu-system-x86_64", *options], cwd=self.folder, **streams)
        wait_for(self._answers, f"a login; see {self.folder}/console.log")

    def keep_memory(self):
        """Switches the machine off. The card must not be mounted, so that the kernel knows nothing of what is on it."""
        self._end_sessions()  # A tunnel in the memory would keep the broker's port from the next one.
        listening = f"grep -q ':{BROKER_PORT:04X} 00000000:0000 0A' /proc/net/tcp"
        wait_for(lambda: self.attempt(listening).returncode == 1, "the old tunnels to end")
        self.run("sync && sudo blockdev --flushbufs /dev/vdb")
        self._qemu.communicate(b'migrate_set_parameter max-bandwidth 9G\nmigrate "exec:cat > memory"\nquit\n')
        self.cut_power()

    def cut_power(self):
        """Whatever the machine's kernel had not yet written to its disk is lost."""
        if self._qemu:
            self._qemu.kill()
            self._qemu.wait()
        self._qemu = None
        self._end_sessions()

    def _end_sessions(self):
        while self._sessions:
            self._sessions[-1].kill()
            self._sessions.pop().wait()

    def attempt(self, command, text=""):
        """In a new login of the ordinary user, in the checkout."""
        return subprocess.run(self._ssh(command), input=text, capture_output=True, text=True)

    def run(self, command, text=""):
        result = self.attempt(command, text)
        assert result.returncode == 0, f"{command}\n{result.stdout}{result.stderr}"
        return result.stdout

    def start(self, command, *options, **streams):
        """It ends with the power, at the latest."""
        self._sessions.append(
            subprocess.Popen(self._ssh(command, *options), stdin=subprocess.PIPE, text=True, **streams)
        )
        return self._sessions[-1]

    def plug_in(self, device, **streams):
        """One of tests/system/usb, with its arguments."""
        return Plugged(self.start(f"sudo python3 -B -m tests.system.usb.{device}", **streams))

    def unpack(self, folder, target):
        """Copy a folder's files there, for good."""
        archive = subprocess.check_output(["tar", "-C", folder, "-c", "."])
        command = f"sudo mkdir -p {target} && sudo tar -C {target} -x && sudo chmod -R a+rX {target} && sync"
        subprocess.run(self._ssh(command), input=archive, check=True)

    def link_to(self, broker, command="cat", **streams):
        """For as long as the command runs."""
        tunnel = f"{HOST}:{BROKER_PORT}:{HOST}:{broker.port}"
        self.start(command, "-oExitOnForwardFailure=yes", "-R", tunnel, **streams)

    def _answers(self):
        assert self._qemu.poll() is None, (self.folder / "qemu.log").read_text()
        return self.attempt("test ! -e /run/nologin").returncode == 0

    def _ssh(self, command, *options):
        settings = ["StrictHostKeyChecking=no", "UserKnownHostsFile=/dev/null", "LogLevel=ERROR", "ConnectTimeout=10"]
        login = ["-F", "none", "-i", KEY, "-p", str(self._port), *(f"-o{each}" for each in settings), *options]
        return ["ssh", *login, f"{USER}@{HOST}", f"cd pvscout && {command}"]
