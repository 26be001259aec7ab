from contextlib import closing

import pytest

from sync import Broker, Store
from sync.postgres import FleetStore
from tests.fleet.world import World
from tests.mosquitto import Mosquitto
from tests.postgres import Postgres
from tests.stores.write import fill


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    return tmp_path / "office" if request.param == "sqlite" else request.getfixturevalue("postgres").new_database()


@pytest.fixture
def office(location):
    with FleetStore(location) if isinstance(location, str) else Store(location) as store:
        yield store


@pytest.fixture
def device(tmp_path):
    """With a record of every kind."""
    with Store(tmp_path / "device", device_id="cart") as store:
        fill(store)
        yield store


@pytest.fixture
def mosquitto(tmp_path):
    with Mosquitto(tmp_path) as server:
        yield server.start()


@pytest.fixture
def broker(mosquitto):
    return Broker.parse(mosquitto.url)


@pytest.fixture
def world(tmp_path, monkeypatch):
    with closing(World(tmp_path, monkeypatch)) as world:
        yield world
