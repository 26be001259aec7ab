"""The manual's commands, read from the manual, so that the tests follow it word for word."""

import re

from tests.system.roots import CHECKOUT


def readme_commands():
    [row] = [line for line in (CHECKOUT / "README.md").read_text().splitlines() if line.startswith("| A Raspberry Pi")]
    return re.findall("`(.+?)`", row)


def install_commands(heading):
    section = (CHECKOUT / "docs/install.md").read_text().split(f"## {heading}\n")[1]
    return re.search("```sh\n(.+?)```", section, re.DOTALL)[1].splitlines()


def follow(machine, commands, config):
    """In one login. The editor types `config`."""
    machine.run("cat > /tmp/typed", config)
    script = "\n".join(["export EDITOR='cp /tmp/typed'", "sleep 2  # sudoedit goes by a file's time", *commands])
    return machine.attempt("cat > /tmp/steps && bash -e /tmp/steps 2>&1", script)
