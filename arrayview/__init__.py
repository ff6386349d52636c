"""ArrayView: a workbench for seismic and infrasound arrays.

The names in `__all__` are the public Python API. They are listed in `api/public.py`; every submodule is internal.
"""

import importlib.util
from types import ModuleType
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from arrayview.api.public import *  # noqa: F403
else:

    def _public() -> dict[str, object]:
        # Imported on first use, so that the window and `--help` start without the whole library.
        names = vars(importlib.import_module("arrayview.api.public")).items()
        return {name: value for name, value in names if not name.startswith("_") and not isinstance(value, ModuleType)}

    def __getattr__(name: str) -> object:
        if name == "__all__":
            return sorted(_public())
        # `from arrayview import core` asks here first, and must not cost the import of the API.
        may_be_public = name.isidentifier() and name[0] != "_" and not importlib.util.find_spec(f"arrayview.{name}")
        if may_be_public and name in (public := _public()):
            return public[name]
        raise AttributeError(f"module 'arrayview' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return sorted(_public())
