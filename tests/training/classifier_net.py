"""The module classifier's network, of operators that OpenCV 4.12 and 5 both run."""

import torch
from torch import nn
from torch.nn import functional


def convolution(inputs, outputs):
    return [nn.Conv2d(inputs, outputs, 3, padding=1, bias=False), nn.BatchNorm2d(outputs), nn.ReLU(inplace=True)]


def halving_convolution(inputs, outputs):
    """Pooling straight after the convolution leaves the later steps a quarter of the work."""
    layers = convolution(inputs, outputs)
    layers.insert(1, nn.MaxPool2d(2))
    return layers


class Views(nn.Module):
    """The crop's shape, and its fine detail enlarged: many faults are a few grey levels on a far wider slope.

    Both are differences, so the net cannot see a camera's brightness offset.
    """

    def __init__(self):
        super().__init__()
        # A local mean by convolution, since OpenCV 4 and 5 disagree on average pooling at the border.
        self.register_buffer("window", torch.ones(1, 1, 3, 3))
        self.register_buffer("share", 1 / functional.conv2d(torch.ones(1, 1, 40, 24), self.window, padding=1))

    def forward(self, grey):
        centred = grey - functional.adaptive_avg_pool2d(grey, 1)
        detail = centred - functional.conv2d(centred, self.window, padding=1) * self.share
        views = torch.cat([centred * (1 / 24), torch.tanh(detail * 0.4) * 2], dim=1)
        return views.contiguous(memory_format=torch.channels_last)


class ModuleNet(nn.Module):
    """Grey levels, N×1×40×24, to a score for each class."""

    def __init__(self, classes):
        super().__init__()
        self.features = nn.Sequential(
            Views(),
            *halving_convolution(2, 16),
            *convolution(16, 24),
            *halving_convolution(24, 48),
            *convolution(48, 48),
            *halving_convolution(48, 96),
            *convolution(96, 128),
        )
        self.head = nn.Sequential(nn.Flatten(), nn.Dropout(0.2), nn.Linear(2 * 128, classes))

    def forward(self, grey):
        features = self.features(grey)
        # The maximum says whether something is there, the mean how much of it.
        pooled = [functional.max_pool2d(features, (5, 3)), functional.adaptive_avg_pool2d(features, 1)]
        return self.head(torch.cat(pooled, dim=1))
