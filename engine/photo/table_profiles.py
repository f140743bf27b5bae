"""ICC profiles made of look-up tables, as printers and some cameras have, through LittleCMS."""

import numpy as np
import pyvips

from engine.core.arrays import Floats, Pixels
from engine.photo.colour import CURVE_KNOTS, ColourSpace
from engine.photo.samples import at_depth
from engine.photo.spaces import SRGB_TO_XYZ, lab_to_light, light_to_lab, make_space
from engine.photo.vips import to_image, to_samples, vips_errors

_INTENT = {"intent": "relative", "black_point_compensation": True}  # as Photoshop converts

_MID_TONES = 0.2, 0.9  # which no gamut clips


def press_profile() -> bytes:
    """Return the profile that libvips assumes for CMYK without one."""
    return bytes(pyvips.Image.profile_load("cmyk"))


def table_to_light(samples: Pixels, icc: bytes) -> Floats:
    """Return the linear sRGB light of RGB or CMYK samples."""
    image = to_image(at_depth(samples, np.uint16), "cmyk" if samples.shape[2] == 4 else "rgb16")
    with vips_errors("the colour profile cannot be read"):
        lab = to_samples(_tagged(image, icc).icc_import(embedded=True, pcs="lab", **_INTENT))
    return lab_to_light(lab)


def light_to_table(light: Floats, icc: bytes) -> Pixels:
    """Return the 16-bit RGB or CMYK samples that come nearest to linear sRGB light."""
    image = _tagged(to_image(light_to_lab(light), "lab"), icc)
    with vips_errors("colours cannot be converted into the profile"):
        return to_samples(image.icc_export(pcs="lab", depth=16, **_INTENT))


def _tagged(image: pyvips.Image, icc: bytes) -> pyvips.Image:
    image.set_type(pyvips.GValue.blob_type, "icc-profile-data", icc)
    return image


def nearest_space(name: str, icc: bytes) -> ColourSpace:
    """Fit curves and a matrix to an RGB profile.

    Edits are small changes to a pixel's own colour, so the fit need not be close.
    """
    greys = np.repeat(CURVE_KNOTS.astype(np.float32), 3).reshape(1, -1, 3)
    curve = table_to_light(greys, icc)[0] @ SRGB_TO_XYZ[1]
    curve /= curve[-1]
    colours = np.stack(np.meshgrid(*[np.linspace(*_MID_TONES, 8, dtype=np.float32)] * 3), axis=-1)
    light = table_to_light(colours.reshape(1, -1, 3), icc)[0]
    linear = np.interp(colours.reshape(-1, 3), CURVE_KNOTS, curve)
    to_srgb = np.linalg.lstsq(linear, light)[0].T
    return make_space(name, curve, SRGB_TO_XYZ @ to_srgb)
