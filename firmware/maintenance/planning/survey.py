"""How long a thermal survey on foot takes."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Survey:
    """Each array and each block costs some minutes of walking and setting up, beside those for its images."""

    modules: int
    modules_per_image: int = 4
    modules_per_array: int = 20
    arrays_per_block: int = 24
    image_minutes: float = 2
    array_minutes: float = 2
    block_minutes: float = 4
    hours_a_day: float = 5

    @property
    def images(self) -> int:
        """No image spans two arrays."""
        whole, rest = divmod(self.modules, self.modules_per_array)
        per_array = math.ceil(self.modules_per_array / self.modules_per_image)
        return whole * per_array + math.ceil(rest / self.modules_per_image)

    @property
    def minutes(self) -> float:
        arrays = math.ceil(self.modules / self.modules_per_array)
        blocks = math.ceil(arrays / self.arrays_per_block)
        return self.images * self.image_minutes + arrays * self.array_minutes + blocks * self.block_minutes

    def days(self, crew: int) -> int:
        return math.ceil(self.minutes / (60 * self.hours_a_day * crew))

    def crew(self, days: int) -> int:
        return math.ceil(self.minutes / (60 * self.hours_a_day * days))
