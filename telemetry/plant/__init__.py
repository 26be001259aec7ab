"""Units judged against the sun and against one another."""
