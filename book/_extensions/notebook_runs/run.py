"""Runs one notebook in a kernel of its own. An error or a warning is a failure."""

import asyncio
import copy
import os
import re
import textwrap
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from .inputs import code_cells
from .kernels import PATIENCE, kernel_settings

WIDGET = "application/vnd.jupyter.widget-view+json"
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
STARTS = 3  # over TCP, another program may take a port before the kernel does


class NotebookFailed(Exception):
    """Its message is for the author, and says where and why."""


class KernelDidNotStart(Exception):
    pass


@asynccontextmanager
async def connected(
    notebook: NotebookNode, path: Path, root: Path
) -> AsyncIterator[NotebookClient]:
    """A client with a new kernel, which is stopped however the context ends.

    nbclient's own context takes over Ctrl-C, which then stops one kernel of several.
    """
    with kernel_settings() as settings:
        # With no folders to search, the kernel is this Python, whose packages are in the key.
        manager = AsyncKernelManager(
            config=settings.config, kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
        )
        client = NotebookClient(notebook, manager, config=settings.config, store_widget_state=False)
        # Likewise, relkit is the checkout's, even if another copy is installed.
        search = os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))
        environment = {**os.environ, **settings.environment, "PYTHONPATH": search}
        try:
            await client.async_start_new_kernel(cwd=path.parent, env=environment)
            try:
                await client.async_start_new_kernel_client()
            except RuntimeError as error:
                raise KernelDidNotStart from error
            yield client
        finally:
            if client.kc is not None:
                client.kc.stop_channels()
            if manager.has_kernel:
                await manager.shutdown_kernel(now=True)


async def fault_of(client: NotebookClient, cell: NotebookNode, index: int) -> str | None:
    """Run the cell, and say what went wrong, if anything did."""
    try:
        await client.async_execute_cell(cell, index)
    except CellExecutionError as error:
        traces = [line for output in cell.outputs for line in output.get("traceback", [])]
        return "raised an error:\n" + COLOUR_CODE.sub("", "\n".join(traces) or str(error))
    except CellTimeoutError:
        return f"did not end in {PATIENCE} seconds."
    except DeadKernelError:
        # nbclient reports a cancelled task, as after Ctrl-C, as a dead kernel.
        if (task := asyncio.current_task()) and task.cancelling():
            raise asyncio.CancelledError from None
        return "lost its kernel."
    warnings = [output.text for output in cell.get("outputs", []) if output.get("name") == "stderr"]
    if warnings and "remove-stderr" not in cell.metadata.get("tags", []):
        return "wrote to standard error:\n" + "".join(warnings)
    return None


async def run_cells(client: NotebookClient, name: str) -> None:
    for index, cell in enumerate(client.nb.cells):
        if fault := await fault_of(client, cell, index):
            opening = textwrap.indent("\n".join(cell.source.splitlines()[:3]), "    ")
            raise NotebookFailed(f"{name}, cell {index + 1}, which begins\n{opening}\n{fault}")


async def run(notebook: NotebookNode, name: str, root: Path) -> list[list[NotebookNode]]:
    """The outputs of each code cell, from a run in the folder of the file ``root / name``."""
    notebook = copy.deepcopy(notebook)
    # Otherwise a cell that is skipped would keep what was saved in the file.
    for cell in code_cells(notebook):
        cell.outputs = []
    for _ in range(STARTS):
        try:
            async with connected(notebook, root / name, root) as client:
                await run_cells(client, name)
            break
        except KernelDidNotStart:
            continue
    else:
        raise NotebookFailed(f"{name}: its kernel did not start.")
    # A page has no kernel to serve a live widget, whose id differs in every run.
    for cell in code_cells(notebook):
        for output in cell.outputs:
            output.get("data", {}).pop(WIDGET, None)
    return [cell.outputs for cell in code_cells(notebook)]
