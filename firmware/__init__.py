"""The application: it joins acquisition, vision, telemetry and sync. docs/architecture.md lists its rooms."""
