"""Tables, diagrams, plots and sliders for notebooks."""

from relkit.display.diagrams import block_diagram
from relkit.display.figures import new_plot, plot_frontier, plot_shares, show, show_math
from relkit.display.sliders import slider
from relkit.display.workbench import workbench
from relkit.table import Table

__all__ = [
    "Table",
    "block_diagram",
    "new_plot",
    "plot_frontier",
    "plot_shares",
    "show",
    "show_math",
    "slider",
    "workbench",
]
