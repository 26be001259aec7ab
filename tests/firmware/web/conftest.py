from contextlib import ExitStack

import pytest

from firmware.config.web import WebSettings
from firmware.web import serving
from tests.firmware.report.plant import CONFIG, chromium
from tests.firmware.web.phone import PHONE


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def phone(browser):
    """It sees that the page asks nothing of any other host, and that no script fails or is blocked."""
    context, hosts, errors = browser.new_context(**PHONE), set(), []
    page = context.new_page()
    page.on("request", lambda request: hosts.add(request.url.split(":")[1]))
    page.on("pageerror", errors.append)
    page.on("console", lambda message: "Content Security Policy" in message.text and errors.append(message.text))
    yield page
    context.close()
    assert (hosts, errors) == ({"//127.0.0.1"}, [])


@pytest.fixture
def serve(store):
    """Gives the URL of the store's page."""
    with ExitStack() as stack:

        def serve(config=CONFIG, **web):
            config = config.model_copy(update={"web": WebSettings(listen="127.0.0.1:0", **web)})
            return stack.enter_context(serving(store, config))

        yield serve
