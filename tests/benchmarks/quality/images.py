"""What the measures compute of a picture. It owes nothing to the engine's own code."""

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

Rgb = NDArray[np.uint8]
Mask = NDArray[np.bool_]


def read_rgb(path) -> Rgb:
    return np.array(Image.open(path).convert("RGB"))


def save_row(folder, name, *images):
    """Write the images side by side, unless `folder` is None."""
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        Image.fromarray(np.hstack(images)).save(folder / f"{name}.png", compress_level=1)


def blur(values: NDArray, sigma: float) -> NDArray:
    return cv2.GaussianBlur(values, (0, 0), sigma)


def lab(image: Rgb) -> NDArray:
    return cv2.cvtColor(image.astype(np.float32) / 255, cv2.COLOR_RGB2Lab)


def density(image: Rgb) -> NDArray:
    return -np.log(image.astype(np.float32) + 1)


def rms(values: NDArray) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def grain(image: Rgb, where: Mask) -> float:
    lightness = lab(image)[..., 0]
    return rms((lightness - blur(lightness, 1.0))[where])


def tone_error(image: Rgb, clean: Rgb, where: Mask) -> float:
    return rms(np.linalg.norm(blur(lab(image) - lab(clean), 2.0), axis=2)[where])


def tint(image: Rgb, mask: Mask) -> Rgb:
    return np.where(mask[..., None], image // 2 + np.uint8([0, 110, 120]), image)
