"""Class 3 spots that lie on no table, as on a row that the frame's border cuts.

The next flight line usually maps that row. So they wait for the flight's end, and are raised if the map lacks them.
"""

import math
from collections.abc import Iterator

from pydantic import TypeAdapter

from firmware.maintenance.walking import metres_apart
from firmware.records import FINDINGS
from firmware.thermal.findings import FindingUpdate, period
from firmware.thermal.map.tables.visit import Draft
from sync import Transaction

_DRAFT = TypeAdapter(Draft)
_SAME_AS_MAPPED, _SAME_AS_LOOSE = 7.0, 3.0  # Metres. The map's positions have had other errors of the GPS.


class LooseDangers:
    """For one transaction. Without a position, nothing could tell that the map has the spot, so it is left out."""

    def __init__(self, transaction: Transaction, site: str | None) -> None:
        self._transaction, self._site, self._key = transaction, site, f"loose-dangers:{site or ''}"

    def add(self, draft: Draft, survey: str) -> None:
        if draft.finding.position:
            finding = draft.finding.model_copy(update={"survey": survey, "danger_frame": draft.illustration.frame})
            number = int(self._transaction.get_state(self._key) or 0)
            text = _DRAFT.dump_json(Draft(finding, draft.illustration)).decode()
            self._transaction.set_state(f"{self._key}:{number}", text)
            self._transaction.set_state(self._key, str(number + 1))

    def findings(self) -> Iterator[FindingUpdate]:
        """To be called once the map's own are stored."""
        if not (count := int(self._transaction.get_state(self._key) or 0)):
            return
        known = {
            each.id: each for each in self._transaction.records(FINDINGS) if each.is_danger and each.site == self._site
        }
        for key in (f"{self._key}:{number}" for number in range(count)):
            draft = _DRAFT.validate_json(self._transaction.get_state(key) or "")
            self._transaction.set_state(key, None)
            seen = draft.finding
            mapped = (each for each in known.values() if each.table_id and each.survey == seen.survey)
            if any(metres_apart(each, seen, if_unknown=math.inf) < _SAME_AS_MAPPED for each in mapped):
                continue
            held = next(
                (
                    each
                    for each in known.values()
                    if not each.table_id and metres_apart(each, seen, if_unknown=math.inf) < _SAME_AS_LOOSE
                ),
                None,
            )
            if held:
                again = {"sightings": held.sightings + 1, **seen.model_dump(include={"survey", "danger_frame"})}
                seen = held.model_copy(update=again | period(held, [seen.end]))
            known[seen.id] = seen
            yield FindingUpdate(seen, None if held else draft.illustration)
        self._transaction.set_state(self._key, None)
