from engine.core.arrays import Floats

def match_layer(
    layer: Floats,
    amount: Floats,
    gain: Floats,
    table: Floats,
    amounts_in_row: float,
    values_in_column: float,
    change: Floats,
) -> None: ...
