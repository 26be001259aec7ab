"""A small phone, and plain requests that need no browser."""

from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True, "device_scale_factor": 2}


def fetch(url, form=None, **headers):
    """The answer, with its `text`. A form comes from the page itself, unless `Origin` says otherwise."""
    parts = urlsplit(url)
    if form is not None:
        headers = {"Origin": f"http://{parts.netloc}", "Content-Type": "application/x-www-form-urlencoded"} | headers
    connection = HTTPConnection(parts.netloc, timeout=120)
    try:
        path, given = url.partition(parts.netloc)[2], {name: value for name, value in headers.items() if value}
        connection.request("GET" if form is None else "POST", path, form and urlencode(form), given)
        answer = connection.getresponse()
        answer.text = answer.read().decode(errors="replace")
        return answer
    finally:
        connection.close()
