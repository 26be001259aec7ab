from zoneinfo import ZoneInfo

import pytest

from acquisition.logs import read_logs


@pytest.fixture
def read(tmp_path):
    """Save each text as a file of one folder, and read the folder."""

    def read(*texts, timezone="America/Lima", **settings):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.csv").write_text(text, encoding="utf-8")
        return read_logs([tmp_path], ZoneInfo(str(timezone)), **settings)

    return read
