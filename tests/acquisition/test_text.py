import pytest

from acquisition.errors import InputError
from acquisition.text import MAX_TEXT_BYTES, read_text, spelling_warnings

TEXT = "año;°C\n2026;21,5\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends_give_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "día.csv"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path) == TEXT


def test_a_damaged_byte_does_not_spoil_the_rest_of_a_utf8_file(tmp_path):
    path = tmp_path / "log.csv"
    path.write_bytes(TEXT.encode() + b"\xff")
    assert read_text(path).startswith(TEXT)


def test_a_name_escaped_in_an_ascii_file_is_not_in_doubt(tmp_path):
    (tmp_path / "a.json").write_text('"Pe\\u00f1a"')
    assert spelling_warnings(tmp_path / "a.json", ["Peña"]) == []


def test_zeros_left_by_a_power_cut_are_dropped(tmp_path):
    path = tmp_path / "log.csv"
    path.write_bytes(TEXT.encode() + bytes(512))
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"PK\x03\x04\x14\x00\x06\x00 a zip archive", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, content, cause):
    path = tmp_path / "log.csv"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(path)


def test_a_missing_file_and_a_folder_are_named_as_such(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


def test_a_file_over_the_limit_is_refused(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(MAX_TEXT_BYTES + 1)
    with pytest.raises(InputError, match="256 MB"):
        read_text(path)
