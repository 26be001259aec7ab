"""A network of one sigmoid layer, small enough for Levenberg-Marquardt steps."""

from dataclasses import dataclass

import numpy as np

from telemetry.inputs import Array

_DECAY = 0.01  # On the squared weights, beside the squared errors of the standardised target.
_STEPS = 40
_SEED = 0


@dataclass(frozen=True)
class Network:
    """Inputs are held to the range that was learned, since a network's guesses outside it are arbitrary."""

    least: list[float]
    most: list[float]
    hidden: list[list[float]]  # A row for each input, then one of biases.
    output: list[float]  # A weight for each hidden node, then the bias.

    def predict(self, inputs: Array) -> Array:
        active = _nodes(_with_bias(np.clip(inputs, self.least, self.most)), np.array(self.hidden))
        return active @ np.array(self.output, np.float64)


def fit_network(inputs: Array, target: Array) -> Network:
    """Twice as many nodes as inputs. The same data always gives the same network."""
    mean, spread = inputs.mean(axis=0), np.where(np.ptp(inputs, axis=0) > 0, inputs.std(axis=0), 1)
    level, size = target.mean(), target.std() or 1.0
    hidden, output = _descend(_with_bias((inputs - mean) / spread), (target - level) / size, 2 * inputs.shape[1])
    # The standardising is folded into the weights.
    hidden[:-1] /= spread[:, None]
    hidden[-1] -= mean @ hidden[:-1]
    output *= size
    output[-1] += level
    return Network(inputs.min(axis=0).tolist(), inputs.max(axis=0).tolist(), hidden.tolist(), output.tolist())


def _descend(inputs: Array, target: Array, nodes: int) -> tuple[Array, Array]:
    def layers(weights: Array) -> tuple[Array, Array]:
        return weights[: -nodes - 1].reshape(-1, nodes), weights[-nodes - 1 :]

    def cost(weights: Array) -> float:
        hidden, output = layers(weights)
        return float(np.sum((_nodes(inputs, hidden) @ output - target) ** 2) + _DECAY * weights @ weights)

    weights = np.random.default_rng(_SEED).normal(0, 0.5, (inputs.shape[1] + 1) * nodes + 1)
    damping = 1.0
    for _ in range(_STEPS):
        hidden, output = layers(weights)
        active = _nodes(inputs, hidden)
        gain = (active * (1 - active) * output)[:, :-1]
        jacobian = np.hstack([(inputs[:, :, None] * gain[:, None, :]).reshape(target.size, -1), active])
        slope, curvature = jacobian.T @ (active @ output - target) + _DECAY * weights, jacobian.T @ jacobian
        before = cost(weights)
        while damping < 1e12:
            tried = weights - np.linalg.solve(curvature + (_DECAY + damping) * np.eye(weights.size), slope)
            if cost(tried) < before:
                weights, damping = tried, damping / 3
                break
            damping *= 4
    return layers(weights)


def _nodes(inputs: Array, hidden: Array) -> Array:
    return _with_bias(0.5 + 0.5 * np.tanh(inputs @ hidden / 2))  # The logistic function, without its overflow.


def _with_bias(columns: Array) -> Array:
    return np.column_stack([columns, np.ones(len(columns))])
