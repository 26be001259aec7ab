import pytest

from sync import Store
from tests.cli import in_background
from tests.mosquitto import Mosquitto
from tests.system.machine import Machine
from tests.system.roots import WORK


@pytest.fixture(scope="session")
def machine():
    """One for all tests, which follow each other as a crew's steps do."""
    machine = Machine(WORK / "machine")
    machine.make_disk("bookworm")
    try:
        machine.boot()
        yield machine
    finally:
        machine.cut_power()


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """A broker, and the store of the collector that listens to it."""
    folder = tmp_path_factory.mktemp("office")
    with Mosquitto(folder).start() as broker, Store(folder / "store") as store:
        arguments = ["collect", "--broker", broker.url, "--store", store.directory]
        with in_background(*arguments, output=folder / "log"):
            yield broker, store
