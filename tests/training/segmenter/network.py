"""A small U-Net. It takes and gives blocks of pixels as channels, which costs far less than layers at full size.

A mirrored frame gives the mirrored maps. The hidden channels are 2×2 blocks too, so a mirror only swaps channels, and
each weight is tied to the three that it is swapped with. That also makes one scene teach as much as four.
"""

import torch
from torch import nn
from torch.nn import functional

_MIRRORS = ((), (-1,), (-2,), (-2, -1))
# The side of each map's block. In: level and detail. Out: core, fault, surface, glint, two gains, and module width.
INPUT_BLOCKS = (4, 4)
OUTPUT_BLOCKS = (4, 4, 2, 2, 1, 1, 1)


def _layer(inputs, outputs, size=3):
    """A size of 2 halves the maps. Unlike a stride over 3×3, it treats both borders alike."""
    convolution = nn.Conv2d(inputs, outputs, size, 2 if size == 2 else 1, size // 3, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


def _swapped(sides, mirror):
    """The order of the channels after a mirroring."""
    channels = torch.arange(sum(side**2 for side in sides)).split([side**2 for side in sides])
    return torch.cat(
        [block.view(side, side).flip(mirror).flatten() for block, side in zip(channels, sides, strict=True)]
    )


class Segmenter(nn.Module):
    """Each gain says how much of the frame's detail to add to core or fault, which gives sharp edges at no cost."""

    def __init__(self):
        super().__init__()
        self.down = nn.ModuleList(
            [
                nn.Sequential(_layer(32, 32, size=1), _layer(32, 32)),
                nn.Sequential(_layer(32, 48, size=2), _layer(48, 48)),
                nn.Sequential(_layer(48, 64, size=2), _layer(64, 64)),
                nn.Sequential(_layer(64, 80, size=2), _layer(80, 80), _layer(80, 80)),
            ]
        )
        self.narrow = nn.ModuleList(nn.Conv2d(*widths, 1) for widths in ((80, 64), (64, 48), (48, 32)))
        self.up = nn.ModuleList([_layer(64, 64), _layer(48, 48), _layer(32, 32)])
        self.head = nn.Conv2d(32, sum(side**2 for side in OUTPUT_BLOCKS), 1)
        for rare in (slice(16, 32), slice(36, 40)):
            nn.init.constant_(self.head.bias[rare], -4)
        self._twins = {name: self._twins_of(name, values) for name, values in self.state_dict().items() if values.ndim}

    def forward(self, features):
        skips = []
        for stage in self.down:
            features = stage(features)
            skips.append(features)
        for narrow, stage, skip in zip(self.narrow, self.up, skips[-2::-1], strict=True):
            features = stage(functional.interpolate(narrow(features), scale_factor=2.0) + skip)
        return self.head(features)

    @torch.no_grad()
    def tie(self, named_values):
        """Give each weight, or each gradient, the mean of its twins."""
        for name, values in named_values:
            if name in self._twins:
                values.copy_(values.flatten().index_select(0, self._twins[name]).view(-1, *values.shape).mean(dim=0))

    @staticmethod
    def _twins_of(name, values):
        """For each mirroring, the place that each weight comes from."""
        twins = []
        for mirror in _MIRRORS:
            places = torch.arange(values.numel()).view(values.shape)
            places = places[_swapped(OUTPUT_BLOCKS if name.startswith("head") else [2] * (len(values) // 4), mirror)]
            if values.ndim == 4:
                sides = INPUT_BLOCKS if name == "down.0.0.0.weight" else [2] * (values.shape[1] // 4)
                places = places[:, _swapped(sides, mirror)].flip(mirror)
            twins.append(places)
        return torch.stack(twins).flatten().int()
