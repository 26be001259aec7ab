"""A small U-Net. It takes and gives blocks of pixels as channels, which costs far less than layers at full size."""

from torch import nn
from torch.nn import functional


def _layer(inputs, outputs, size=3, stride=1):
    convolution = nn.Conv2d(inputs, outputs, size, stride, size // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Segmenter(nn.Module):
    """In: 4×4 blocks of level and detail.

    Out: 4×4 blocks of core and fault, 2×2 blocks of surface and glint, and two gains. Each gain says how much of the
    detail to add to core or fault, which gives them sharp edges at no cost.
    """

    def __init__(self):
        super().__init__()
        self.down = nn.ModuleList(
            [
                nn.Sequential(_layer(32, 32, size=1), _layer(32, 32)),
                nn.Sequential(_layer(32, 32, stride=2), _layer(32, 32)),
                nn.Sequential(_layer(32, 48, stride=2), _layer(48, 48)),
                nn.Sequential(_layer(48, 64, stride=2), _layer(64, 64), _layer(64, 64)),
            ]
        )
        self.narrow = nn.ModuleList(nn.Conv2d(*widths, 1) for widths in ((64, 48), (48, 32), (32, 32)))
        self.up = nn.ModuleList([_layer(48, 48), _layer(32, 32), _layer(32, 40)])
        self.head = nn.Conv2d(40, 42, 1)
        for rare in (slice(16, 32), slice(36, 40)):
            nn.init.constant_(self.head.bias[rare], -4)

    def forward(self, features):
        skips = []
        for stage in self.down:
            features = stage(features)
            skips.append(features)
        for narrow, stage, skip in zip(self.narrow, self.up, skips[-2::-1], strict=True):
            features = stage(functional.interpolate(narrow(features), scale_factor=2.0) + skip)
        return self.head(features)
