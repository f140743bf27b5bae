"""What each pixel of a person is."""

from typing import Literal, get_args

Part = Literal[
    "other", "face", "body", "ear", "hair", "beard", "brow", "eye", "lips", "teeth", "cloth", "worn"
]
"""`face` and `body` are bare skin, and a hand is body. `worn` is glasses and jewellery."""

PARTS: tuple[Part, ...] = get_args(Part)
