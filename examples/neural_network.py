"""Proved bounds on the output of a small neural network, for every input in a square."""

import numpy as np

import ogcore as og

W1 = np.array([[1.0, -1.0], [0.5, 2.0], [-1.5, 0.5], [1.0, 1.0]])
b1 = np.array([0.0, -0.5, 0.25, -1.0])
W2 = np.array([[1.0, -0.5, 0.75, 0.5], [-1.0, 1.0, 0.5, -0.25], [0.5, 0.25, -1.0, 1.0]])
b2 = np.array([0.125, 0.0, -0.25])
w3 = np.array([1.0, -2.0, 1.5])


def network(x):
    hidden = np.maximum(W1 @ x + b1, 0)
    return w3 @ np.tanh(W2 @ hidden + b2)


# On intervals, the same code gives a first bound, layer by layer.
layerwise = network(og.IntervalArray([-1, -1], [1, 1]))

# On unknowns it gives a formula, whose range can be found to a tolerance.
exact = og.Function(network, og.variables("x", shape=2)).range({"x": (-1, 1)}, tol=1e-6)

print(f"layer by layer: {layerwise:.6}")
print(f"exact range:    {exact.outer:.6}, with the greatest value at {exact.argmax}")
