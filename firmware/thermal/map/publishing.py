"""A table as the records that sync: its size, what was inspected of it, and its picture."""

from base64 import b64encode

import cv2
import numpy as np

from firmware.records import MOSAICS, TABLES, MappedTable, Mark, TableMosaic
from firmware.records.surveys import day_of
from firmware.thermal.map.coverage import in_one_pass
from firmware.thermal.map.names.naming import Naming
from firmware.thermal.map.tables.picture import flat
from firmware.thermal.map.tables.table import SeenTable
from firmware.thermal.map.tables.visit import VIEWS
from sync import Transaction
from sync.state import GAINED_RECORDS

_LARGEST_PICTURE = 100_000  # Bytes, so that a record stays small enough for a thin link.


def publish(transaction: Transaction, site: str | None, table: SeenTable, naming: Naming) -> None:
    counting, survey = naming.counting, max(table.visits)
    shape, (columns, tiers) = counting.shape, counting.shape.size.tolist()
    places = np.moveaxis(np.indices((tiers, columns))[::-1], 0, -1) + 1
    visits = (visit for day, visit in table.visits.items() if in_one_pass(day, survey))
    inspected = np.any([visit.layers.moved(counting.move).at(places)[..., VIEWS] > 0 for visit in visits], axis=0)
    marks = np.where(shape.absent[shape.counts.index(places)], Mark.NO_MODULE, Mark.MISSED)
    held = transaction.get(TABLES, table.id)
    record = MappedTable(
        series=held.series if held else transaction.get_state(f"{GAINED_RECORDS}:{TABLES.name}"),
        id=table.id,
        site=site,
        survey=day_of(survey) or "undated",
        number=table.number,
        table=naming.name,
        name_facts=naming.facts,
        row=naming.row,
        columns=columns,
        tiers=tiers,
        complete=bool(shape.closed.all()),
        open_sides=tuple(side for side, seen in zip(counting.sides, shape.closed.T.flat, strict=True) if not seen),
        sides=counting.sides,
        marks=tuple("".join(line) for line in np.where(inspected, Mark.INSPECTED, marks)),
        outline=naming.ring(shape.outline),
    )
    transaction.put(TABLES, record)


def publish_picture(transaction: Transaction, table: SeenTable, naming: Naming) -> None:
    picture = table.picture.moved(naming.counting.move)
    grey, weights = cv2.convertScaleAbs(flat(picture.grey.values).T), picture.weights.values.T
    while len(jpeg := cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, 80])[1]) > _LARGEST_PICTURE:
        grey = cv2.pyrDown(grey)
    png = cv2.imencode(".png", np.ceil(15 * weights / (weights.max() + 1e-9)).astype(np.uint8))[1]
    jpeg_text, png_text = (b64encode(each.tobytes()).decode() for each in (jpeg, png))
    column, tier = picture.grey.origin
    transaction.put(MOSAICS, TableMosaic(id=table.id, jpeg=jpeg_text, weights=png_text, before=(1 - column, 1 - tier)))


def retire(transaction: Transaction, table_id: str, merged_into: str) -> None:
    if record := transaction.get(TABLES, table_id):
        transaction.put(TABLES, record.model_copy(update={"merged_into": merged_into}))
