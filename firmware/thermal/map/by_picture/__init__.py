"""Knowing a fault again by the picture around it, where a frame shows too few modules to count."""
