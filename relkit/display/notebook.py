"""What the displays need from Jupyter, which a plain install of the package lacks."""

from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ipywidgets import Widget

WIDGET = "application/vnd.jupyter.widget-view+json"


def _from_the_extra(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"this needs {error.name}, which comes with the extra 'notebooks' of relkit-book: "
            'in a copy of the repository, run pip install ".[notebooks]"',
            name=error.name,
        ) from None


def ipywidgets() -> ModuleType:
    return _from_the_extra("ipywidgets")


def display(forms: Mapping[str, str], widget: "Widget | None" = None) -> None:
    """Show one thing, given by MIME type. A live kernel shows the widget in its place."""
    live = {} if widget is None else {WIDGET: widget._repr_mimebundle_()[WIDGET]}
    _from_the_extra("IPython.display").display({**forms, **live}, raw=True)
