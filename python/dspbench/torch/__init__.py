"""PyTorch models with a design's products in the forward pass, to measure or to retrain."""

try:
    import onnx as _onnx  # noqa: F401
    import torch as _torch  # noqa: F401
except ImportError as cause:
    raise ImportError(
        "dspbench.torch needs torch and onnx: pip install 'dspbench[torch]'"
    ) from cause

from ._approximate import approximate
from ._export import export
from ._summary import Summary, summary

__all__ = ["Summary", "approximate", "export", "summary"]
