"""Which faces the tools that need a mesh can treat."""

from engine.scene.heads import Head

_GREATEST_YAW = 55.0  # degrees
_IN_PROFILE = "is off for this face: it is in profile, or too much of it is hidden."
_TURNED = "This face is turned too far to the side to change its age."


def is_about_pose(notice: str) -> bool:
    """Whether it only says that a face is turned or hidden, which is nobody's mistake."""
    return notice.endswith((_IN_PROFILE, _TURNED))


def why_no_mesh(head: Head | None, tool: str) -> str | None:
    """Return why a tool that must know where eyes and lips are is off, or None if it works."""
    if head is None:
        return f"{tool} needs a face, and none was found."
    if head.mesh is None:
        return f"{tool} {_IN_PROFILE}"
    return None


def why_not_aged(head: Head | None) -> str | None:
    """Return why the slider is off for this face, or None if it works."""
    if head and head.mesh and abs(head.mesh.yaw) > _GREATEST_YAW:
        return _TURNED
    return why_no_mesh(head, "Age")
