"""Settings under which a notebook gives the same outputs, however slow the machine."""

import importlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from traitlets.config import Config

PATIENCE = 3600  # seconds: a limit for what has hung, never for what is slow
# A socket's path holds 103 bytes on macOS and 107 on Linux, and Jupyter adds a suffix.
LONGEST_SOCKET_PATH = 100


@dataclass(frozen=True)
class KernelSettings:
    config: Config  # for a NotebookClient
    environment: dict[str, str]  # to add to the kernel's


def transport(scratch: Path) -> dict[str, str]:
    """Sockets in a private folder, which need no ports. Failing that, encrypted TCP."""
    sockets = scratch / "ipc"
    if os.name == "posix" and len(bytes(sockets)) <= LONGEST_SOCKET_PATH:
        return {"transport": "ipc", "ip": str(sockets)}
    return {"transport": "tcp", "transport_encryption": "auto"}


def environment(scratch: Path) -> dict[str, str]:
    return {
        "RELKIT_PROGRESS": "0",
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
        # The author's own settings must not reach the pages, nor hide a warning.
        "PYTHONWARNINGS": "",
        "IPYTHONDIR": str(scratch),
        "MATPLOTLIBRC": str(scratch),
        # Each core has a kernel already, and the last digits of a sum depend on the threads.
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
        "MKL_NUM_THREADS": "1",
        "VECLIB_MAXIMUM_THREADS": "1",
    }


def build_font_cache() -> None:
    """Left to a kernel, this prints a warning there if it takes five seconds."""
    importlib.import_module("matplotlib.font_manager")


@contextmanager
def kernel_settings() -> Iterator[KernelSettings]:
    """The settings for one kernel, whose scratch folder lasts as long as the context."""
    build_font_cache()
    # Not under the checkout, whose path may be too long for a socket.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        (scratch / "matplotlibrc").touch()
        client = {
            "timeout": PATIENCE,
            "startup_timeout": PATIENCE,
            # By default, output that is four seconds late is dropped.
            "iopub_timeout": PATIENCE,
            "raise_on_iopub_timeout": True,
            # Timing decides where printed text is split, and MyST-NB ends a line at each split.
            "coalesce_streams": True,
        }
        manager = {"connection_file": str(scratch / "kernel.json"), **transport(scratch)}
        config = Config(NotebookClient=client, KernelManager=manager)
        yield KernelSettings(config, environment(scratch))
