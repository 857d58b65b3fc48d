"""Imports of the libraries that only an extra installs."""

from importlib import import_module
from typing import Any

_EXTRAS = {
    "pandas": "pandas",
    "matplotlib": "plot",
    "distributed": "dask",
    "cvxpy": "certify",
    "leidenalg": "benchmark",
    "openpyxl": "excel",
    "xlrd": "excel",
    "pyarrow": "parquet",
}


def require(module: str, purpose: str) -> Any:
    """Import an optional library, or say how to install it."""
    library = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {library}: run `pip install {library}`, or "
            f'`pip install ".[{_EXTRAS[library]}]"` in the commdetect folder'
        ) from error
