"""Running the models in resources/models, with ONNX Runtime."""

import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import onnxruntime
from numpy.typing import NDArray

from engine.core.errors import RetouchError
from engine.core.memo import Arrays
from engine.core.resources import resource_path
from engine.core.threads import allowed_threads

onnxruntime.disable_telemetry_events()

_ERRORS_ONLY = 3
_sessions: dict[str, onnxruntime.InferenceSession] = {}
_loading: dict[str, threading.Lock] = {}


def run(model: str, *inputs: NDArray[Any]) -> Arrays:
    """Return the outputs of `model`.onnx, in their order. Any thread may call this."""
    session = load(model)
    names = [each.name for each in session.get_inputs()]
    return session.run(None, dict(zip(names, inputs, strict=True)))


def load(model: str) -> onnxruntime.InferenceSession:
    with _loading.setdefault(model, threading.Lock()):
        if model not in _sessions:
            _sessions[model] = _session(model)
        return _sessions[model]


@cache
def version_of(*models: str) -> str:
    """Return what changes with these models' weights, for `memo.remembered`."""
    # The first megabytes tell a model from its retrained self, and are quick to read.
    return " ".join(f"{model} {zlib.crc32(_start_of(model))}" for model in models)


def _start_of(model: str) -> bytes:
    with _naming(model) as path, path.open("rb") as file:
        return file.read(2**21)


@contextmanager
def _naming(model: str) -> Iterator[Path]:
    path = resource_path("models", f"{model}.onnx")
    try:
        yield path
    except MemoryError:
        raise
    except Exception as error:  # ONNX Runtime's errors have no base class of their own
        raise RetouchError(f"The model {path} cannot be read. Install Retouch again.") from error


def _session(model: str) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = allowed_threads()
    # Idle threads would spin on the cores that the next stage needs, and an arena never shrinks.
    options.add_session_config_entry("session.force_spinning_stop", "1")
    options.enable_cpu_mem_arena = False
    options.log_severity_level = _ERRORS_ONLY
    with _naming(model) as path:
        # A path loads twice as fast as bytes, but must be valid Unicode.
        source = path if str(path).isprintable() else path.read_bytes()
        return onnxruntime.InferenceSession(source, options, ["CPUExecutionProvider"])
