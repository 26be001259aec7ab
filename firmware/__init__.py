"""The wiring: config, pipeline, service and command line."""
