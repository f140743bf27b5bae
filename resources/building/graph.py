"""Writing an ONNX graph one operation at a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

RUNTIME_OPERATIONS = "com.microsoft"
"""The domain of ONNX Runtime's own fused operations."""

Operand = str | NDArray[Any]
"""The name of an earlier result, or a constant."""


class Graph:
    def __init__(self) -> None:
        self._nodes: list[Any] = []
        self._constants: list[Any] = []

    def add(self, operation: str, *operands: Operand, **attributes: object) -> str:
        """Append an operation, and return the name of its result."""
        result = f"{operation}{len(self._nodes)}"
        inputs = [self._named(operand) for operand in operands]
        self._nodes.append(helper.make_node(operation, inputs, [result], **attributes))
        return result

    def model(self, image_shape: Sequence[int | str], outputs: Sequence[str]) -> bytes:
        """Return the file of a model whose one input is called "image"."""
        graph = helper.make_graph(
            self._nodes,
            "model",
            [helper.make_tensor_value_info("image", TensorProto.FLOAT, image_shape)],
            [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs],
            self._constants,
        )
        versions = [helper.make_opsetid("", 17), helper.make_opsetid(RUNTIME_OPERATIONS, 1)]
        return helper.make_model(graph, opset_imports=versions, ir_version=8).SerializeToString()

    def _named(self, operand: Operand) -> str:
        if isinstance(operand, str):
            return operand
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(np.asarray(operand, order="C"), name))
        return name


def whole_numbers(*values: int) -> NDArray[np.int64]:
    return np.array(values, np.int64)
