import pytest

from sync import Store
from tests.mosquitto import Mosquitto


@pytest.fixture
def device(tmp_path):
    with Store(tmp_path / "device", device_id="cart") as store:
        yield store


@pytest.fixture
def office(tmp_path):
    with Store(tmp_path / "office") as store:
        yield store


@pytest.fixture
def mosquitto(tmp_path):
    """Not started yet."""
    with Mosquitto(tmp_path) as broker:
        yield broker
