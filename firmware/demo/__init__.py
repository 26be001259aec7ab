"""The whole job on a simulated plant."""

from firmware.demo.job import DemoResult, run_demo

__all__ = ["DemoResult", "run_demo"]
