from contextlib import ExitStack, closing

import pytest

from acquisition.modbus import Buses
from tests.acquisition.modbus.peers import Peer, pymodbus_server


@pytest.fixture
def buses():
    with closing(Buses()) as buses:
        yield buses


@pytest.fixture
def serve():
    """Start a pymodbus server for {device id: (base address, registers)}, and give its URL."""
    with ExitStack() as stack:
        yield lambda devices, scheme="tcp": stack.enter_context(pymodbus_server(devices, scheme))


@pytest.fixture
def peer():
    with ExitStack() as stack:
        yield lambda scheme: stack.enter_context(closing(Peer(scheme)))
