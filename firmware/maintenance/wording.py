"""A task's words, in the reader's language."""

from typing import NamedTuple

from firmware.config import Config
from firmware.maintenance.records import Task


class TaskText(NamedTuple):
    title: str
    action: str
    safety_steps: tuple[str, ...]


def task_text(task: Task, language: str, config: Config) -> TaskText:
    """`language` is "en" or "es"."""
    return TaskText(task.title, task.action, task.safety_steps)
