"""Trains vision/models/classifier.onnx: `python -m tests.training.classifier`. Never scores the test part."""

import argparse
import math
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from tests.support import SHARED_DATA
from tests.training.classifier_data import HEALTHY, accuracies, load_split
from tests.training.classifier_net import ModuleNet
from tests.training.muon import Muon

MODEL = Path(__file__).resolve().parents[2] / "vision/models/classifier.onnx"
BATCH = 96
# Half of the data is healthy and mostly easy, so an epoch draws only this share of it.
HEALTHY_SHARE = 0.5


def uniform(count, reach):
    return (2 * torch.rand(count, 1, 1, 1) - 1) * reach


def sometimes(changed, unchanged, chance):
    return torch.where(torch.rand(len(changed), 1, 1, 1) < chance, changed, unchanged)


def reframed(crops):
    """Each crop as if its outline had been found a pixel or two off."""
    count = len(crops)
    error = (2 * torch.rand(count, 2, 3) - 1) * torch.tensor([[0.08, 0.03, 0.08], [0.02, 0.06, 0.06]])
    grid = functional.affine_grid(torch.eye(2, 3) + error, crops.shape, align_corners=False)
    return functional.grid_sample(crops, grid, mode="bicubic", padding_mode="border", align_corners=False)


def augmented(crops):
    """The crops as another camera, heading or outline would give them."""
    count = len(crops)
    for axis in (2, 3):
        crops = sometimes(crops.flip(axis), crops, 0.5)
    crops = sometimes(reframed(crops), crops, 0.5)
    crops = crops * uniform(count, math.log(1.4)).exp()
    return sometimes(crops + torch.randn_like(crops) * uniform(count, 1.5), crops, 0.2).round()


def epoch_batches(is_healthy):
    healthy, faulty = is_healthy.nonzero()[:, 0], (~is_healthy).nonzero()[:, 0]
    drawn = torch.cat([faulty, healthy[torch.randperm(len(healthy))[: int(HEALTHY_SHARE * len(healthy))]]])
    return drawn[torch.randperm(len(drawn))][: len(drawn) // BATCH * BATCH].view(-1, BATCH)


def as_tensor(crops):
    return torch.from_numpy(crops).float()[:, None]


def train(split, epochs):
    names, targets = np.unique(split.training.labels, return_inverse=True)
    crops, targets = as_tensor(split.training.crops), torch.from_numpy(targets)
    is_healthy = torch.from_numpy(split.training.labels == HEALTHY)
    # Added to the scores only in training, so that the net itself keeps the data's true share of healthy modules.
    sampling_bias = torch.from_numpy(names == HEALTHY) * math.log(HEALTHY_SHARE)

    net = ModuleNet(len(names)).to(memory_format=torch.channels_last)
    optimisers = [
        Muon([weights for weights in net.parameters() if weights.ndim == 4], lr=0.02, weight_decay=0.05),
        torch.optim.AdamW([weights for weights in net.parameters() if weights.ndim < 4], lr=0.003, weight_decay=0.02),
    ]
    steps = epochs * len(epoch_batches(is_healthy))
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(optimiser, lambda step: min((step + 1) / 50, 1 - step / steps))
        for optimiser in optimisers
    ]
    for epoch in range(1, epochs + 1):
        net.train()
        for batch in epoch_batches(is_healthy):
            net.zero_grad()
            scores = net(augmented(crops[batch])) + sampling_bias
            functional.cross_entropy(scores, targets[batch], label_smoothing=0.05).backward()
            for optimiser, schedule in zip(optimisers, schedules, strict=True):
                optimiser.step()
                schedule.step()
        net.eval()
        with torch.no_grad():
            scores = torch.cat([net(batch) for batch in as_tensor(split.validation.crops).split(BATCH)])
        binary, twelve = accuracies(names[scores.argmax(dim=1).numpy()], split.validation.labels)
        print(f"epoch {epoch}: validation {binary:.1%} healthy or not, {twelve:.1%} over all classes", flush=True)
    return net


def export(net, path):
    """Write the net with probabilities as its output, the classes in alphabetical order."""
    torch.onnx.export(
        nn.Sequential(net, nn.Softmax(dim=1)).eval(),
        (torch.zeros(1, 1, 40, 24),),
        path,
        input_names=["grey"],
        output_names=["probabilities"],
        dynamic_axes={"grey": {0: "crops"}, "probabilities": {0: "crops"}},
        opset_version=13,
        dynamo=False,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--epochs", type=int, default=56)
    parser.add_argument("--out", type=Path, default=MODEL)
    options = parser.parse_args()
    # With more threads the order of sums, and so the weights, would depend on the machine's cores.
    torch.set_num_threads(1)
    torch.use_deterministic_algorithms(True)
    torch.manual_seed(options.seed)
    export(train(load_split(SHARED_DATA), options.epochs), options.out)


if __name__ == "__main__":
    main()
