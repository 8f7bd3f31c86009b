"""Upload a parts table, move the limits, and see the best design."""

import io
import math
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from relkit.allocation.design import Design
from relkit.allocation.exact.allocate import allocate
from relkit.allocation.problem import Stage, checked_limits, resources_of
from relkit.display.diagrams import block_diagram
from relkit.display.figures import bundle, encode, image_tag, plot_frontier
from relkit.display.sliders import WIDGET
from relkit.parts_file.reader import read_parts
from relkit.table import Table, html_text

_SECONDS = 3  # for the design, and again for the frontier
_BUDGETS = 40  # tried along the frontier


def _least(stages: list[Stage], resource: str) -> float:
    return float(sum(min(p._use(resource, max(s.min_units, 1)) for p in s.parts) for s in stages))


class _Workbench:
    def __init__(self, source: Any, limits: Mapping[str, float]) -> None:
        import ipywidgets as widgets

        wide = {"style": {"description_width": "initial"}}
        self.upload = widgets.FileUpload(
            accept=".csv,.tsv,.txt,.xlsx", description="Upload a table", layout={"width": "13em"}
        )
        self.mission = widgets.Text(
            description="Mission time",
            placeholder="for rates or MTTFs",
            continuous_update=False,
            **wide,
        )
        self.mixing = widgets.Checkbox(True, description="Mix parts in a stage", indent=False)
        self.sliders, self.message, self.result = widgets.VBox(), widgets.HTML(), widgets.HTML()
        top = widgets.HBox([self.upload, self.mission, self.mixing], layout={"flex_flow": "wrap"})
        self.page = widgets.VBox([top, self.sliders, self.message, self.result])
        self.source, self.stages, self.notes = source, list[Stage](), list[str]()
        self.design: Design | None = None
        self.load(limits)
        self.upload.observe(lambda _: self.attempt(self.load_upload), "value")
        self.mission.observe(lambda _: self.attempt(lambda: self.load({})), "value")
        self.mixing.observe(lambda _: self.attempt(self.solve), "value")

    def attempt(self, action: Callable[[], None]) -> None:
        """An error in a widget's callback would otherwise go unseen."""
        try:
            action()
        except ValueError as error:
            self.result.value = ""
            self.message.value = (
                '<p role="alert" class="tex2jax_ignore mathjax_ignore" style="border-left:'
                f'4px solid #D55E00;padding-left:.6em">{html_text(str(error))}</p>'
            )

    def load_upload(self) -> None:
        if self.upload.value:
            self.source = bytes(self.upload.value[-1]["content"])
            self.load({})

    def load(self, limits: Mapping[str, float]) -> None:
        import ipywidgets as widgets

        self.stages, self.sliders.children = [], ()
        source = io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", UserWarning)
            self.stages = read_parts(source, mission_time=self.mission.value.strip() or None)
        self.notes = [str(warning.message) for warning in raised]
        checked_limits(self.stages, limits)
        for resource in resources_of(self.stages):
            least = _least(self.stages, resource) or max(
                float(p._use(resource, 1)) for s in self.stages for p in s.parts
            )
            value = limits.get(resource, 2.5 * least)
            step = 10.0 ** math.floor(math.log10(least or 1) - 1)
            control = widgets.FloatSlider(
                value=value,
                max=max(8 * least, 2 * value, step),
                step=step,
                description=resource,
                readout_format=",.2f" if step < 1 else ",.0f",
                continuous_update=False,
                style={"description_width": "8em"},
                layout={"width": "36em", "max_width": "95%"},
            )
            control.observe(lambda _: self.attempt(self.solve), "value")
            self.sliders.children += (control,)
        self.solve()

    def solve(self) -> None:
        if not self.stages:
            return
        limits = {control.description: control.value for control in self.sliders.children}

        def best(within: Mapping[str, float], seconds: float) -> Design:
            return allocate(
                self.stages, within, mixing=self.mixing.value, time_limit=seconds, progress=False
            )

        self.design = design = best(limits, _SECONDS)
        figures = [block_diagram(design)] if len(self.stages) <= 60 else []
        if limits:
            # The whole frontier can be too long for a slider, so it is sampled.
            resource = "cost" if "cost" in limits else next(iter(limits))
            low, high = _least(self.stages, resource), 1.5 * limits[resource]
            found = {design.used[resource]: design}
            for k in range(_BUDGETS + 1):
                try:
                    other = best(
                        {**limits, resource: low + (high - low) * k / _BUDGETS}, _SECONDS / _BUDGETS
                    )
                except ValueError:
                    continue
                if other.optimal:
                    found[other.used[resource]] = other
            figures.append(plot_frontier([found[cost] for cost in sorted(found)], design, resource))
        self.message.value = "".join(f"<p>{html_text(note)}</p>" for note in self.notes)
        self.result.value = design._repr_html_() + "".join(
            image_tag(encode(figure)[0], str(figure.get_label())) for figure in figures
        )


def workbench(source: str | Path, limits: Mapping[str, float] | None = None) -> None:
    """Show a workbench for stages in series, starting from a parts table.

    In Jupyter it takes uploads and has a slider for each resource. With no kernel
    it shows the first result.
    """
    from IPython.display import display

    bench = _Workbench(source, limits or {})
    assert bench.design is not None
    forms = bundle(block_diagram(bench.design), str(bench.design))
    shown = Table(["limit", "value"], bench.design.limits.items())
    forms["text/html"] = shown._repr_html_() + bench.result.value
    forms[WIDGET] = bench.page._repr_mimebundle_()[WIDGET]
    display(forms, raw=True)
