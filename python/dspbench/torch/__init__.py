"""Retraining in PyTorch, with a design's products in the forward pass."""

try:
    import onnx as _onnx  # noqa: F401
    import torch as _torch  # noqa: F401
except ImportError as cause:
    raise ImportError(
        "dspbench.torch needs torch and onnx: pip install 'dspbench[torch]'"
    ) from cause

from ._approximate import approximate
from ._export import export

__all__ = ["approximate", "export"]
