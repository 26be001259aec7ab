"""Asking the classifier about a frame's modules."""

from vision.classifier import Cause, classify_modules, crop_module
from vision.heat import Heat
from vision.outlines import Outlines


class Causes:
    """The classifier's word on whole modules. It is costly, so each is asked about once at most."""

    def __init__(self, heat: Heat, outlines: Outlines) -> None:
        self._levels, self._outlines = heat.levels, outlines
        self._known: dict[int, Cause] = {}

    def of(self, modules: list[int]) -> list[Cause | None]:
        new = [module for module in modules if module not in self._known and self._outlines.whole[module]]
        crops = [crop_module(self._levels, self._outlines.corners[module]) for module in new]
        self._known.update(zip(new, classify_modules(crops), strict=True))
        return [self._known.get(module) for module in modules]

    def are_healthy(self, modules: tuple[int, ...]) -> bool:
        return all(cause and cause.is_healthy and cause.is_sure for cause in self.of(list(modules))) and bool(modules)
