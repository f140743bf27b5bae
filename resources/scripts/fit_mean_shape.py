"""Average the meshes of the public portraits: the shape of the canonical face."""

import numpy as np

from engine.photo.reading import read_photo
from engine.scene import canonical
from engine.scene.finder import find_faces
from resources.scripts.sources import MODELS, data_folder, portraits


def main() -> None:
    shapes = [
        face.to_frame(face.points)
        for portrait in portraits(data_folder(__doc__))
        for face in find_faces(read_photo(portrait.path), thorough=False)[:1]
        if abs(face.yaw) < 6
    ]
    np.save(MODELS / canonical.FILE, np.mean(shapes, axis=0))


if __name__ == "__main__":
    main()
