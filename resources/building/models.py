"""Which models the build fetches, from whom, and how it knows that they are the right ones."""

import hashlib
import os
import ssl
import subprocess
import sys
import tempfile
import urllib.error
import urllib.request
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from resources.building import from_dinov2, from_tflite

FOLDER_VARIABLE = "RETOUCH_MODELS"
_TIMEOUT = 300  # seconds of silence

_MEDIAPIPE = "mediapipe==0.10.21"
# The models are the same in each platform's wheel, so every build takes this one.
_WHEEL_TAGS = ["--platform", "manylinux_2_28_x86_64", "--python-version", "3.11"]
_MEDIAPIPE_MODELS = {
    "face_detection_full_range_sparse.tflite": "far_faces",
    "face_detection_short_range.tflite": "near_faces",
    "face_landmark.tflite": "face_mesh",
}
_DINOV2 = "facebook/dinov2-small"
_DINOV2_REVISION = "ed25f3a31f01632728cabb09d1542f84ab7b0056"
_MACOS_CERTIFICATES = Path("/etc/ssl/cert.pem")


class ModelError(Exception):
    """A model cannot be had. The message says how to supply it."""


@dataclass(frozen=True)
class Source:
    title: str
    file: str
    sha256: str
    origin: str  # where a person can get the file
    download: Callable[[Path], None]
    convert: Callable[[Path], dict[str, bytes]]
    models: tuple[str, ...]


def _download_mediapipe(target: Path) -> None:
    options = ["--quiet", "--no-deps", "--only-binary=:all:", "--dest", str(target.parent)]
    subprocess.run(
        [sys.executable, "-m", "pip", "download", *options, *_WHEEL_TAGS, _MEDIAPIPE], check=True
    )


def _convert_mediapipe(wheel: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(wheel) as archive:
        return {
            model: from_tflite.convert(archive.read(member))
            for member in archive.namelist()
            if (model := _MEDIAPIPE_MODELS.get(Path(member).name))
        }


def _download_dinov2(target: Path) -> None:
    hub = os.environ.get("HF_ENDPOINT", "https://huggingface.co").rstrip("/")
    try:
        content = _read(f"{hub}/{_DINOV2}/resolve/{_DINOV2_REVISION}/{target.name}")
    except urllib.error.HTTPError as error:
        if error.code != 404:
            raise
        # A mirror may hold only the latest revision. The hash tells whether that is the same file.
        content = _read(f"{hub}/{_DINOV2}/resolve/main/{target.name}")
    target.write_bytes(content)


def _read(address: str) -> bytes:
    with urllib.request.urlopen(address, timeout=_TIMEOUT, context=_trust()) as response:
        return bytes(response.read())


def _trust() -> ssl.SSLContext:
    context = ssl.create_default_context()
    if sys.platform == "darwin" and _MACOS_CERTIFICATES.exists():  # python.org's Python has none
        context.load_verify_locations(_MACOS_CERTIFICATES)
    return context


SOURCES = (
    Source(
        title="MediaPipe's face models",
        file="mediapipe-0.10.21-cp311-cp311-manylinux_2_28_x86_64.whl",
        sha256="05dc4a9e593655a79558d05d6227d31018c2537a4bd3362b51e230cf22aecfe3",
        origin=f"Google's {_MEDIAPIPE} on PyPI",
        download=_download_mediapipe,
        convert=_convert_mediapipe,
        models=tuple(_MEDIAPIPE_MODELS.values()),
    ),
    Source(
        title="DINOv2",
        file="model.safetensors",
        sha256="ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1",
        origin=f"huggingface.co/{_DINOV2}",
        download=_download_dinov2,
        convert=lambda weights: {"dinov2": from_dinov2.convert(weights.read_bytes())},
        models=("dinov2",),
    ),
)


def provide_models(folder: Path, sources: tuple[Source, ...] = SOURCES) -> None:
    """Put each model that is missing, or older than its converter, into `folder`."""
    changed = max(script.stat().st_mtime for script in Path(__file__).parent.glob("*.py"))
    for source in sources:
        targets = {model: folder / f"{model}.onnx" for model in source.models}
        if all(path.exists() and path.stat().st_mtime >= changed for path in targets.values()):
            continue
        with tempfile.TemporaryDirectory() as scratch:
            for model, content in source.convert(_fetched(source, Path(scratch))).items():
                partial = targets[model].with_suffix(".part")
                partial.write_bytes(content)
                partial.replace(targets[model])


def _fetched(source: Source, scratch: Path) -> Path:
    supplied = os.environ.get(FOLDER_VARIABLE)
    path = Path(supplied or scratch, source.file)
    try:
        if not (supplied and path.exists()):
            source.download(path := scratch / source.file)
        if hashlib.sha256(path.read_bytes()).hexdigest() != source.sha256:
            raise ValueError(f"{path.name} does not have the expected SHA-256")
    except Exception as error:  # whatever went wrong, the remedy is the same
        raise ModelError(
            f"Cannot get {source.title}: {error}. To supply it yourself, fetch {source.file} from "
            f"{source.origin}, put it in a folder, set {FOLDER_VARIABLE} to that folder, and "
            "install again."
        ) from error
    return path


if __name__ == "__main__":
    try:
        provide_models(Path(__file__).resolve().parents[1] / "models")
    except ModelError as error:
        sys.exit(str(error))
