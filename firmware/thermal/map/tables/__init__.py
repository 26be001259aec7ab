"""The map: tables are followed from frame to frame, and joined from pass to pass."""
