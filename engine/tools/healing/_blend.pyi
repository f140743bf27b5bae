from engine.core.arrays import Density, Floats, Labels, Pixels

def blend(
    pixels: Pixels,
    curves: Floats,
    matrix: Floats,
    toe: float,
    placement: Floats,
    strength: Floats,
    core: Floats,
    shading: Density,
    floor: Density,
    base: Density,
    offsets: Labels,
    top: int,
    left: int,
    change: Density,
) -> None: ...
