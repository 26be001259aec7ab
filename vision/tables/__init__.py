"""From the network's maps to tables of modules."""

from vision.tables.search import find_tables as find_tables
