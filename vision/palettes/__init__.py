"""Pictures as cameras render them, back to intensity."""

from vision.palettes.catalogue import Palette, colours
from vision.palettes.recovery import Intensity, recover_intensity

__all__ = ["Intensity", "Palette", "colours", "recover_intensity"]
