from engine.arrays import Density, Floats, Pixels

def to_light(pixels: Pixels, curves: Floats, matrix: Floats, light: Floats) -> None: ...
def from_light(
    light: Floats, curves: Floats, inverses: Floats, back: Floats, pixels: Pixels
) -> None: ...
def add_density(
    pixels: Pixels,
    change: Density,
    curves: Floats,
    inverses: Floats,
    matrix: Floats,
    back: Floats,
    toe: float,
) -> None: ...
