"""Plain SQL views of the records, one for each kind, derived from its model's JSON Schema."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from sync.records import Kind


class ViewColumn(NamedTuple):
    path: tuple[str, ...]  # the keys that lead to it in the record's JSON
    type: str  # JSON Schema's, or else its format, such as "date-time"

    @property
    def name(self) -> str:
        return "_".join(self.path)


def columns(kind: Kind[Any]) -> list[ViewColumn]:
    """A nested model's fields become columns too, such as `recorded_time`. Lists and maps stay JSON."""
    schema = kind.model.model_json_schema(mode="serialization")

    def walk(node: dict[str, Any], path: tuple[str, ...]) -> Iterator[ViewColumn]:
        choices = [choice for choice in node.get("anyOf", [node]) if choice.get("type") != "null"]
        node = choices[0] if len(choices) == 1 else {}
        if reference := node.get("$ref"):
            node = schema["$defs"][reference.rpartition("/")[2]]
        if "properties" in node:
            for name, inner in node["properties"].items():
                yield from walk(inner, (*path, name))
        else:
            yield ViewColumn(path, node.get("format") or node.get("type", "object"))

    return [column for column in walk(schema, ()) if column.name != "device"]


def definition(kind: Kind[Any], shown: list[ViewColumn], extract: Callable[[ViewColumn], str]) -> str:
    """What follows `CREATE VIEW`. Names come from the application's models, never from a message."""
    selected = ", ".join(f'{extract(column)} AS "{column.name}"' for column in shown)
    return f"""\"{kind.name}" AS SELECT device, {selected} FROM records WHERE records.kind = '{kind.name}'"""


def in_sqlite(column: ViewColumn) -> str:
    return f"json_extract(body, '$.{'.'.join(column.path)}')"


def in_postgres(column: ViewColumn) -> str:
    """A value of the wrong type, as another release may have stored it, is NULL and does not break the view."""
    path = "'{" + ",".join(column.path) + "}'"
    value, text = f"(body #> {path})", f"(body #>> {path})"
    match column.type:
        case "integer" | "number":
            return f"CASE jsonb_typeof{value} WHEN 'number' THEN {value}::numeric END"
        case "boolean":
            return f"CASE jsonb_typeof{value} WHEN 'boolean' THEN {value}::boolean END"
        case "date-time":
            return f"time_or_null{text}"
        case "date":
            return f"date_or_null{text}"
        case "array" | "object":
            return f"nullif({value}, 'null')"
    return text
