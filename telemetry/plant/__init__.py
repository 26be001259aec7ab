"""Units judged against the sun and against one another. These are the checks that `diagnose` runs; none is public."""
