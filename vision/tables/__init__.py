"""From the network's maps to tables of modules."""
