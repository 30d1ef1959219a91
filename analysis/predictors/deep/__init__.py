"""What needs the extra `deep`. Only this package imports PyTorch, and only when it is used."""

import os
from importlib.util import find_spec

from qoelab.errors import UserError

PACKAGES = ("torch", "timm", "safetensors")

# By default PyTorch's idle threads spin, which is many times slower beside ffmpeg or another job.
os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")


def require_deep(what: str) -> None:
    if missing := [name for name in PACKAGES if not find_spec(name)]:
        raise UserError(
            f"{what} needs qoelab's extra 'deep' (PyTorch and timm), and {missing[0]} is not "
            "installed. In qoelab's folder and environment, run: pip install '.[deep]'"
        )
