"""A verdict for each module from all its views, and the findings that follow from it."""
