"""Which faces the age slider can treat."""

from engine.scene.mesh import Face

_GREATEST_YAW = 32.0  # degrees


def why_not_aged(face: Face | None) -> str | None:
    """Return why the slider is off for this face, or None if it works."""
    if face is None:
        return "Age needs a face, and none was found."
    if abs(face.yaw) > _GREATEST_YAW:
        return "This face is turned too far to the side to change its age."
    return None
