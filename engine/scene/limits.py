"""Which faces the tools that need a mesh can treat."""

from engine.scene.heads import Head

_GREATEST_YAW = 55.0  # degrees


def why_no_mesh(head: Head | None, tool: str) -> str | None:
    """Return why a tool that must know where eyes and lips are is off, or None if it works."""
    if head is None:
        return f"{tool} needs a face, and none was found."
    if head.mesh is None:
        return f"{tool} is off for this face: it is in profile, or too much of it is hidden."
    return None


def why_not_aged(head: Head | None) -> str | None:
    """Return why the slider is off for this face, or None if it works."""
    if head and head.mesh and abs(head.mesh.yaw) > _GREATEST_YAW:
        return "This face is turned too far to the side to change its age."
    return why_no_mesh(head, "Age")
