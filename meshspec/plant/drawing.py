"""A drawing's line work, in its own coordinates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meshspec.plant.arrays import Floats

DEGREES = "degrees"
FEWER_SEGMENTS = "Name only the layers that hold walls, or simplify the drawing."


@dataclass(frozen=True)
class Drawing:
    layers: dict[str, Floats]
    """The layers that were asked for, each as `segments[index, end, axis]`."""
    names: tuple[str, ...]
    """Every layer that holds lines."""
    unit: str | None
    """What the file says of itself: a unit of length, `DEGREES`, or nothing."""

    def segments(self, layers: tuple[str, ...] | None = None) -> Floats:
        """The segments of these layers, in any letter case, or of all."""
        chosen = [each for name, each in self.layers.items() if on_layers(name, layers)]
        return np.concatenate([np.empty((0, 2, 2)), *chosen])


def on_layers(name: str, layers: tuple[str, ...] | None) -> bool:
    return layers is None or any(name.casefold() == layer.casefold() for layer in layers)


def segments_along(corners: ArrayLike) -> Floats:
    """A polyline's segments, less those of no length."""
    points = np.array(corners, dtype=np.float64).reshape(-1, 2)
    return np.stack([points[:-1], points[1:]], axis=1)[(points[:-1] != points[1:]).any(axis=1)]
