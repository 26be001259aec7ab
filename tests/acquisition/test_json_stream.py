import json

import pytest

from acquisition.json_stream import JsonStream

ITEMS = [{"a": [1.25, -3e-5], "b": 'x"],}'}, 1234567, [], "é", None]
TEXT = json.dumps({"name": {"features": [0]}, "features": ITEMS, "after": 10}, indent=1)


def read(text, size):
    return list(JsonStream(text[at : at + size] for at in range(0, len(text), size)).items("features"))


@pytest.mark.parametrize("size", [1, 2, 7, 50, 1000])
def test_where_the_pieces_end_changes_nothing(size):
    assert read(TEXT, size) == ITEMS


@pytest.mark.parametrize(
    "text", [TEXT[:-1], TEXT[:60], TEXT + "]", TEXT.replace("null", "null,"), TEXT.replace(":", "")]
)
def test_an_error_has_the_line_that_a_whole_reading_gives(text):
    with pytest.raises(json.JSONDecodeError) as whole:
        json.loads(text)
    with pytest.raises(ValueError, match=f"line {whole.value.lineno}$"):
        read(text, 5)
