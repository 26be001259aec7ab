"""All the findings and tasks of a store, and which of the findings are twins."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations

from firmware.maintenance.twins.on_maps import PlacedTable, on_one_module
from firmware.maintenance.walking import Point, metres_apart
from firmware.records import FINDINGS, TABLES, TASKS, Finding, Trend
from sync import Archive
from sync.records import own_name

Key = tuple[str, str]  # A record's device and id.

_ONE_PLANT = 30.0  # Metres between two positions of one module. Two plants may use the same names.


class Fleet:
    """`twins` has, for each finding that is not withdrawn, all the findings of its fault, the oldest first."""

    def __init__(self, archive: Archive) -> None:
        self.findings = {(each.device, each.record.id): each.record for each in archive.records(FINDINGS)}
        self.tasks = {(each.device, each.record.id): each.record for each in archive.records(TASKS)}
        self.sources = archive.provenances(FINDINGS)
        self.twins: dict[Key, tuple[Key, ...]] = {
            key: (key,) for key, each in self.findings.items() if each.trend is not Trend.WITHDRAWN
        }
        order = {key: number for number, key in enumerate(self.twins)}
        for one, other in (*self._by_name(), *self._on_one_table(), *self._by_map(archive)):
            if other not in self.twins[one]:
                joined = tuple(sorted({*self.twins[one], *self.twins[other]}, key=order.__getitem__))
                self.twins |= dict.fromkeys(joined, joined)

    def findings_of(self, task: Key) -> list[Key]:
        return [key for id in self.tasks[task].finding_ids if (key := (task[0], id)) in self.twins]

    def faults_of(self, task: Key) -> frozenset[Key]:
        """A fault is named by its oldest finding. Other work is named by its task, which a cloned card has too."""
        faults = frozenset(self.twins[key][0] for key in self.findings_of(task))
        return faults or frozenset([(own_name(task[0]), task[1])])

    def _maker(self, key: Key) -> tuple[str, str]:
        """A device with a new card starts a new map."""
        return key[0], self.sources[key].origin if key in self.sources else ""

    def _by_name(self) -> Iterator[tuple[Key, Key]]:
        alike: dict[Hashable, list[Key]] = defaultdict(list)
        for key in self.twins:
            each = self.findings[key]
            # An id comes from the evidence. With no site and no place, two plants could give the same.
            alike[each.id, each.site or bool(each.position) or own_name(key[0])].append(key)
            if each.module and not each.place_facts and len(each.candidates) < 2 and (each.site or each.position):
                alike[each.site, each.block, each.row, each.string, each.module, each.kind == "string"].append(key)
        for keys in alike.values():
            for number, key in enumerate(keys):
                earlier = (each for each in keys[:number] if self._maker(each) != self._maker(key))
                if twin := next((each for each in earlier if _are_near(self.findings[each], self.findings[key])), None):
                    yield twin, key

    def _on_one_table(self) -> Iterator[tuple[Key, Key]]:
        """A store from a backup finds a fault anew, and gets the first finding of it back from the office."""
        first: dict[Hashable, Key] = {}
        for key in self.twins:
            if (each := self.findings[key]).table_id:
                yield first.setdefault((key[0], each.table_id, each.table_places, each.kind == "string"), key), key

    def _by_map(self, archive: Archive) -> Iterator[tuple[Key, Key]]:
        sources, placed = archive.provenances(TABLES), {}
        zeros: dict[str | None, Point] = {}
        maps: dict[tuple[str | None, str, str], list[PlacedTable]] = defaultdict(list)
        for stored in archive.records(TABLES):
            table, key = stored.record, (stored.device, stored.record.id)
            if len(table.outline) >= 4 and not table.merged_into and key in sources:
                zero = zeros.setdefault(table.site, table.outline[0])
                placed[key] = PlacedTable.of(table, zero)
                maps[table.site, stored.device, f"{sources[key].origin} {table.series}"].append(placed[key])
        for key in self.twins:
            if table_there := placed.get((key[0], self.findings[key].table_id or "")):
                table_there.findings.append(self.findings[key])
        for one, other in combinations(maps, 2):
            if one[0] == other[0]:
                pairs = on_one_module(maps[one], maps[other])
                yield from (((one[1], own.id), (other[1], theirs.id)) for own, theirs in pairs)


def _are_near(one: Finding, other: Finding) -> bool:
    return metres_apart(one, other, if_unknown=0) < _ONE_PLANT
