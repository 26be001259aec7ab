"""What the config's tables are built from."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


def beside_config(path: Path, info: ValidationInfo) -> Path:
    return Path(info.context or "", path.expanduser())


def is_url(text: str) -> bool:
    """Also once it has been read as a path, which leaves one slash. `C:/data` is no URL."""
    return bool(re.match(r"\s*[A-Za-z][A-Za-z0-9+]+:[/\\]", text))


def parsed_by(parse: Callable[[str], object]) -> AfterValidator:
    """Text stays text, once `parse` has taken it without a ValueError."""

    def check(text: str) -> str:
        parse(text)
        return text

    return AfterValidator(check)


ConfigPath = Annotated[Path, AfterValidator(beside_config)]
# A Mac may save an accent apart from its letter. Logs and layouts are read with them joined.
Name = Annotated[str, AfterValidator(lambda name: unicodedata.normalize("NFC", name))]
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(gt=0)]
Angle = Annotated[float, Field(ge=0, le=90)]
Line = Annotated[str, Field(max_length=300, pattern=r"^[^\x00]*$")]
