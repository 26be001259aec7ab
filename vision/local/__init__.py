"""Local faults: hot cells, points and junction boxes."""
