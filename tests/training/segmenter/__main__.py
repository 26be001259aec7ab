"""Trains `vision/models/segmenter.onnx` on one core, from a seed: `make train-segmenter`."""

import argparse
from collections import deque
from pathlib import Path

import cv2
import numpy as np
import torch
from torch.nn import functional
from torch.optim.lr_scheduler import LambdaLR

from tests.training.muon import Muon
from tests.training.segmenter.network import OUTPUT_BLOCKS, Segmenter
from tests.training.segmenter.scenes import SIZE, scene
from vision.segmentation import BLOCK, features

BATCH = 8
STEPS_A_SCENE = 3  # Drawing a scene costs half a step, so each is seen many times, in other crops and gains.
CROPS = ((0.4, 128), (0.88, 160), (1, SIZE))  # Up to which share of the steps each size is used.


def example(seed):
    frame, maps, module_width = scene(seed)
    return features(frame, lambda field: field[::5, ::5]).astype(np.float16), maps, module_width


def batch(pool, size, random):
    inputs, maps, widths = zip(*(pool[index] for index in random.integers(len(pool), size=BATCH)), strict=True)
    windows = [np.s_[:, y : y + size, x : x + size] for y, x in random.integers(SIZE - size + 1, size=(BATCH, 2))]
    inputs, maps = (
        torch.from_numpy(np.stack([each[window] for each, window in zip(layers, windows, strict=True)])).float()
        for layers in (inputs, maps)
    )
    if random.random() < 0.5:
        inputs, maps = inputs.transpose(2, 3), maps.transpose(2, 3)
    # A whole frame has another spread than this part of it.
    inputs = inputs * torch.exp(0.25 * torch.randn(BATCH, 2, 1, 1))
    inputs[:, 0] += 0.3 * torch.randn(BATCH, 1, 1)
    fine, coarse = (maps / 255).split(2, dim=1)
    blocks = (
        functional.pixel_unshuffle(inputs, BLOCK),
        functional.pixel_unshuffle(fine, BLOCK),
        functional.pixel_unshuffle(functional.avg_pool2d(coarse, 2), BLOCK // 2),
    )
    inputs, fine, coarse = (block.contiguous(memory_format=torch.channels_last) for block in blocks)
    return inputs, *fine.chunk(2, dim=1), *coarse.chunk(2, dim=1), torch.tensor(widths).float().view(-1, 1, 1, 1)


def losses(output, inputs, core, fault, surface, glint, width):
    entropy = functional.binary_cross_entropy_with_logits
    core_logit, fault_logit, surface_logit, glint_logit, *gains, log_width = output.split(
        [side**2 for side in OUTPUT_BLOCKS], dim=1
    )
    core_logit, fault_logit = core_logit + gains[0] * inputs[:, 16:], fault_logit + gains[1] * inputs[:, 16:]
    on_pv = surface.mean(dim=1, keepdim=True)
    # One missed pixel of a seam joins two modules. The seams of the smallest are left to a closer look.
    seam = (1 + 2 * (1 - core) * on_pv) * (width / 4 - 0.8).clip(0.1, 1)
    chance = fault_logit.sigmoid()
    overlap = (2 * (chance * fault).sum((1, 2, 3)) + 10) / ((chance**2 + fault**2).sum((1, 2, 3)) + 10)
    return torch.stack(
        [
            entropy(core_logit, core, seam),
            # Small faults have few pixels, and matter as much as large ones.
            4 * entropy(fault_logit, fault, pos_weight=(100 / width).clip(1, 5)),
            0.5 * (1 - overlap.mean()),
            entropy(surface_logit, surface),
            2 * entropy(glint_logit, glint),
            0.3 * (on_pv * (log_width - torch.log(width.clip(max=64) / 16)).abs()).mean(),
        ]
    )


def export(network, path):
    network.tie(network.state_dict().items())
    torch.onnx.export(
        network.eval(),
        torch.zeros(1, 32, 64, 80),
        path,
        dynamo=False,
        opset_version=13,
        input_names=["blocks"],
        dynamic_axes={"blocks": {2: "rows", 3: "columns"}},
    )
    network.train()


def train(steps, seed, path):
    torch.manual_seed(seed)
    random, network = np.random.default_rng(seed), Segmenter().to(memory_format=torch.channels_last)
    network.tie(network.state_dict().items())
    hidden = [layer.weight for layer in network.modules() if isinstance(layer, torch.nn.Conv2d)][:-1]
    others = [weight for weight in network.parameters() if all(weight is not other for other in hidden)]
    optimisers = Muon(hidden, lr=0.015, weight_decay=0.02, momentum=0.92), torch.optim.Adam(others, lr=0.005)
    schedules = [LambdaLR(each, lambda step: min(step / 50, 1, (1 - step / steps) / 0.8)) for each in optimisers]
    pool, recent = [example((seed, 0, index)) for index in range(500)], deque(maxlen=500)
    for step in range(1, steps + 1):
        if step % STEPS_A_SCENE == 0 and step < 0.75 * steps:
            pool.append(example((seed, 1, step)))
        inputs, *truth = batch(pool, next(size for share, size in CROPS if step <= share * steps), random)
        parts = losses(network(inputs), inputs, *truth)
        network.zero_grad()
        parts.sum().backward()
        network.tie((name, weight.grad) for name, weight in network.named_parameters())
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        for stepper in (*optimisers, *schedules):
            stepper.step()
        recent.append(parts.detach())
        if step % 20 == 0:  # Rounding lets twins drift apart.
            network.tie(network.named_parameters())
        if step % recent.maxlen == 0 or step == steps:
            print(step, torch.stack(list(recent)).mean(0).numpy().round(3), flush=True)
            export(network, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=42000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("vision/models/segmenter.onnx"))
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    train(arguments.steps, arguments.seed, arguments.out)
