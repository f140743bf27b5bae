"""Average the meshes of the public portraits: the shape of the canonical face."""

import numpy as np

from engine.face import canonical
from engine.face.finder import find_faces
from engine.photo.reading import read_photo
from resources.scripts.sources import MODELS, data_folder, portraits


def main() -> None:
    shapes = [
        face.to_frame(face.points)
        for portrait in portraits(data_folder(__doc__))
        for face in find_faces(read_photo(portrait.path))[:1]
        if abs(face.yaw) < 6
    ]
    np.save(MODELS / canonical.FILE, np.mean(shapes, axis=0))


if __name__ == "__main__":
    main()
