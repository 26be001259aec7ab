"""Faults that are wide and faint."""
