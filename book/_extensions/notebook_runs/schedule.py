"""Decides which notebooks must run, and runs them side by side."""

import asyncio
import math
import os
import time
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from sphinx.util import logging

from .inputs import Inputs, code_cells
from .run import NotebookFailed, run
from .store import Record, Store

logger = logging.getLogger(__name__)


@dataclass
class Job:
    path: Path
    name: str
    notebook: NotebookNode
    key: str
    record: Record | None  # of the latest run, which may be out of date

    @property
    def must_run(self) -> bool:
        is_current = self.record is not None and self.record.key == self.key
        return bool(code_cells(self.notebook)) and not is_current

    @property
    def expected_seconds(self) -> float:
        return self.record.seconds if self.record else math.inf


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def job_for(path: Path, inputs: Inputs, store: Store) -> Job:
    name = inputs.name_of(path)
    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError) as error:
        raise NotebookFailed(f"{name} is not a notebook: {error}") from error
    return Job(path, name, notebook, inputs.key(notebook), store.load(name))


async def carry_out(job: Job, inputs: Inputs, store: Store) -> None:
    """Run the notebook, and keep its outputs if they are sure to belong to its key."""
    start = time.monotonic()
    outputs = await run(job.notebook, job.name, inputs.root)
    job.record = Record(job.key, time.monotonic() - start, outputs)
    logger.info(f"  finished {job.name} in {job.record.seconds:.0f} s")
    if edited := inputs.edited_since(job.notebook):
        logger.info(f"  {edited[0]} changed meanwhile, so the next build will run it again")
    else:
        store.save(job.name, job.record)


async def run_all(jobs: list[Job], inputs: Inputs, store: Store) -> None:
    """Run one job on each core. A failure stops no other, so that all are reported at once."""
    # Longest first, or one core ends the build alone.
    waiting = sorted(jobs, key=lambda job: job.expected_seconds, reverse=True)
    failures = {}

    async def work() -> None:
        while waiting:
            job = waiting.pop(0)
            logger.info(f"[{len(jobs) - len(waiting)}/{len(jobs)}] running {job.name}")
            try:
                await carry_out(job, inputs, store)
            except NotebookFailed as failure:
                logger.info(f"  FAILED {job.name}")
                failures[job.name] = str(failure).rstrip()

    async with asyncio.TaskGroup() as group:
        for _ in range(cores()):
            group.create_task(work())
    if failures:
        reports = [failures[name] for name in sorted(failures)]
        raise NotebookFailed("\n\n".join([*reports, f"Failed: {', '.join(sorted(failures))}"]))


async def fill_outputs(paths: list[Path], inputs: Inputs, store: Store) -> dict[Path, NotebookNode]:
    """Each notebook as it is now, with outputs that are up to date."""
    jobs = [job_for(path, inputs, store) for path in paths]
    due = [job for job in jobs if job.must_run]
    logger.info(f"notebooks: {len(due)} to run, {len(jobs) - len(due)} up to date")
    await run_all(due, inputs, store)
    for job in jobs:
        for cell, outputs in zip(
            code_cells(job.notebook), job.record.outputs if job.record else []
        ):
            cell.outputs = outputs
        # What a kernel would add: the lexer that knows IPython's magics.
        job.notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
        job.notebook.metadata.pop("widgets", None)
    return {job.path: job.notebook for job in jobs}
