"""What to call a table and its modules: the map's own words, or those of the user's layout."""
