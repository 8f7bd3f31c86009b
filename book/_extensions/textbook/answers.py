"""Adds "Check your answer" fields to an exercise. `_static/js/answers.js` judges them.

They are listed under ``answers`` in the metadata of a solution's cell, which the handouts leave
out. The build fails unless the solution's code prints each expected value.
"""

import json
import re
from dataclasses import dataclass
from decimal import Decimal
from html import escape

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from .cells import containers
from .raw import html

logger = logging.getLogger(__name__)

NUMBER = re.compile(r"(?<![\w.])(-?(?:\d{1,3}(?:,\d{3})+\b|\d+)(?:\.\d+)?(?:e[-+]?\d+)?)(%?)")


@dataclass(frozen=True)
class Answer:
    label: str
    value: float | list[int]
    within: float = 0
    unit: str = ""

    def is_printed_in(self, text: str) -> bool:
        """Whether the text has the list in a row, or a number that rounds to the value."""
        if isinstance(self.value, list):
            row = r"[^\w.]+".join(map(str, self.value))
            return re.search(rf"(?<![\w.]){row}(?!\.?\w)", text) is not None
        value = Decimal(repr(self.value))
        half_a_digit = Decimal("0.5").scaleb(int(value.as_tuple().exponent))
        printed = (
            Decimal(digits.replace(",", "")) / (100 if percent else 1)
            for digits, percent in NUMBER.findall(text.replace("−", "-"))
        )
        return any(abs(x - value) <= min(half_a_digit, Decimal(repr(self.within))) for x in printed)

    def hint(self) -> str:
        if isinstance(self.value, list):
            return "whole numbers, separated by commas"
        tolerance = f"±\N{NO-BREAK SPACE}{Decimal(repr(self.within)):f}" if self.within else "exact"
        return f"{self.unit}, {tolerance}" if self.unit else tolerance

    def as_html(self, name: str) -> str:
        return (
            f'<div class="answer"><label for="{name}">{escape(self.label)} '
            f"<small>({escape(self.hint())})</small></label>"
            f'<input id="{name}" type="text" autocomplete="off" spellcheck="false" '
            f'data-value="{json.dumps(self.value)}" data-within="{self.within}" '
            f'data-unit="{escape(self.unit)}">'
            f'<output for="{name}" aria-live="polite"></output></div>'
        )


def add_fields(app: Sphinx, tree: nodes.document) -> None:
    for solution in containers(tree, "solution"):
        number, fields = solution["number"], []
        for place, given in enumerate(solution["answers"], start=1):
            answer = Answer(**given)
            if not answer.is_printed_in(solution["printed"]):
                message = f"the code of solution {number} does not print the answer {answer.value}"
                logger.warning(message, location=app.env.docname)
            fields.append(answer.as_html(f"answer-{number}-{place}"))
        if fields:
            form = (
                f'<form class="answers tex2jax_ignore" aria-label="Your answer to {number}">'
                f"{''.join(fields)}<button>Check your answer</button></form>"
            )
            solution.previous_sibling().append(html(form))


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", add_fields)
