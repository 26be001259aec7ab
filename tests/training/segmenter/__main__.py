"""Trains `vision/models/segmenter.onnx` on simulated scenes alone: `make train-segmenter`. One core, from a seed."""

import argparse
from collections import deque
from pathlib import Path

import cv2
import numpy as np
import torch
from torch.nn import functional
from torch.optim.lr_scheduler import LambdaLR

from tests.training.muon import Muon
from tests.training.segmenter.network import Segmenter
from tests.training.segmenter.scenes import SIZE, scene
from vision.segmentation import BLOCK, features

BATCH = 8
STEPS_A_SCENE = 3  # A scene costs as much as a step, so each is seen many times: cropped, turned and mirrored.
CROPS = ((0.2, 128), (0.7, 160), (1, SIZE))  # Up to which share of the steps each size is used.


def example(seed):
    frame, maps, cell = scene(seed)
    # Small faults have few pixels, and matter as much as large ones.
    return features(frame).astype(np.float16), maps.astype(np.float16), float(np.clip(20 / cell, 1, 6))


def crop(inputs, maps, size, random):
    top, left = random.integers(SIZE - size + 1, size=2)
    return np.concatenate([layer[:, top : top + size, left : left + size] for layer in (inputs, maps)])


def batch(pool, size, random):
    chosen = [pool[index] for index in random.integers(len(pool), size=BATCH)]
    layers = torch.from_numpy(np.stack([crop(inputs, maps, size, random) for inputs, maps, _ in chosen])).float()
    layers = layers.flip([axis for axis in (2, 3) if random.random() < 0.5])
    layers = layers.transpose(2, 3) if random.random() < 0.5 else layers
    inputs, fine, coarse = layers.split(2, dim=1)
    blocks = (
        functional.pixel_unshuffle(inputs, BLOCK),
        functional.pixel_unshuffle(fine, BLOCK),
        functional.pixel_unshuffle(functional.avg_pool2d(coarse, 2), BLOCK // 2),
    )
    inputs, fine, coarse = (block.contiguous(memory_format=torch.channels_last) for block in blocks)
    return inputs, *fine.chunk(2, dim=1), *coarse.chunk(2, dim=1), torch.tensor([weight for *_, weight in chosen])


def losses(output, inputs, core, fault, surface, glint, fault_weight):
    entropy = functional.binary_cross_entropy_with_logits
    core_logit, fault_logit, surface_logit, glint_logit, *gains = output.split([16, 16, 4, 4, 1, 1], dim=1)
    core_logit, fault_logit = core_logit + gains[0] * inputs[:, 16:], fault_logit + gains[1] * inputs[:, 16:]
    # One missed pixel of a seam joins two modules.
    seam = 1 + 2 * (1 - core) * surface.mean(dim=1, keepdim=True)
    chance = fault_logit.sigmoid()
    overlap = (2 * (chance * fault).sum((1, 2, 3)) + 10) / ((chance**2 + fault**2).sum((1, 2, 3)) + 10)
    return torch.stack(
        [
            entropy(core_logit, core, seam),
            4 * entropy(fault_logit, fault, pos_weight=fault_weight.view(-1, 1, 1, 1)),
            0.5 * (1 - overlap.mean()),
            0.7 * entropy(surface_logit, surface),
            2 * entropy(glint_logit, glint),
        ]
    )


def export(network, path):
    sides = {2: "rows", 3: "columns"}
    torch.onnx.export(
        network.eval(),
        torch.zeros(1, 32, 64, 80),
        path,
        dynamo=False,
        opset_version=13,
        input_names=["blocks"],
        dynamic_axes={"blocks": sides},
    )
    network.train()


def train(steps, seed, path, checkpoint):
    torch.manual_seed(seed)
    random, network = np.random.default_rng(seed), Segmenter().to(memory_format=torch.channels_last)
    resumed = checkpoint and checkpoint.exists()
    if resumed:
        network.load_state_dict(torch.load(checkpoint))
    hidden = [layer.weight for layer in network.modules() if isinstance(layer, torch.nn.Conv2d)][:-1]
    others = [weight for weight in network.parameters() if all(weight is not other for other in hidden)]
    optimisers = (
        Muon(hidden, lr=0.012 if resumed else 0.02, weight_decay=0.02, momentum=0.92),
        torch.optim.Adam(others, lr=0.005),
    )
    schedules = [LambdaLR(each, lambda step: min(step / 50, 1, (1 - step / steps) / 0.7)) for each in optimisers]
    pool, recent = [example((seed, 0, index)) for index in range(300)], deque(maxlen=250)
    for step in range(1, steps + 1):
        if step % STEPS_A_SCENE == 0 and step < 0.8 * steps:
            pool.append(example((seed, 1, step)))
        inputs, *truth = batch(pool, next(size for share, size in CROPS if step <= share * steps), random)
        parts = losses(network(inputs), inputs, *truth)
        network.zero_grad()
        parts.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        for stepper in (*optimisers, *schedules):
            stepper.step()
        recent.append(parts.detach())
        if step % recent.maxlen == 0 or step == steps:
            print(step, torch.stack(list(recent)).mean(0).numpy().round(3), flush=True)
            export(network, path)
            if checkpoint:
                torch.save(network.state_dict(), checkpoint)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--steps", type=int, default=10000)
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--out", type=Path, default=Path("vision/models/segmenter.onnx"))
parser.add_argument(
    "--checkpoint", type=Path, help="go on from these weights if they exist, and keep the new ones there"
)
arguments = parser.parse_args()
torch.set_num_threads(1)
torch.set_flush_denormal(True)
cv2.setNumThreads(1)
train(arguments.steps, arguments.seed, arguments.out, arguments.checkpoint)
