"""Reading a chapter's prose: its places, the numbers in them, and the sums that they write out."""

import contextlib
import math
import re
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import NamedTuple

_PLACE = re.compile(r"^(?=## |\*\*Exercise \d)", re.MULTILINE)
_REFERENCES = re.compile(
    r"""\]\([^)]*\)                                     # a link's address
    | \\tag\{[^}]*\} | (?<!\w)\([1-9]\d?\.[1-9]\d?\)    # an equation's number
    | \b(?:tables?|exercises?|examples?|figures?|figs?\.?|sections?|eqs?\.?|python)
      \ \d+(?:\.\d+)+(?:(?:,\ |\ and\ |\ to\ |\ or\ )[1-9]\d?(?:\.\d+)+)*
    """,
    re.VERBOSE | re.IGNORECASE,
)
_NUMBER = re.compile(
    r"""(?<![\w.])(?P<digits>(?:\d{1,3}(?:,\d{3}(?!\d))+|\d+)(?:\.\d+)?)
    (?:\ ×\ 10\^\{?(?P<power>-?\d+)\}?)?
    (?P<percent>\s?\\?%)?""",
    re.VERBOSE,
)


class Number(NamedTuple):
    """0.250 has the digits 250, and its last digit stands for a step of 0.001."""

    text: str
    digits: int
    step: float
    short: bool

    @classmethod
    def read(cls, found):
        shown = Decimal(found["digits"].replace(",", ""))
        last = shown.as_tuple().exponent
        power = last + int(found["power"] or 0) - (2 if found["percent"] else 0)
        digits = int(shown.scaleb(-last))
        return cls(found[0], digits, 10.0**power, digits <= (100 if power == last == -2 else 10))


def plain(prose):
    """The prose without references, which only look like decimals, and in one spelling."""
    prose = _REFERENCES.sub(" ", prose).replace("{,}", ",").replace("−", "-")
    prose = re.sub(r" *(\\times|\\cdot(?!s)|×) *", " × ", prose)
    return re.sub(r"(\\[a-zA-Z]+)(?=\d)", r"\1 ", prose)  # as in \approx0.5


def places(prose):
    """The title and the text of each `##` section, and of each exercise with its solution."""
    texts = _PLACE.split(prose.split("## Further reading")[0])  # which has page numbers
    return [(re.match(r"[#* \n]*([^*\n]*)", text)[1].rstrip("."), plain(text)) for text in texts]


def paragraphs(text):
    """A display or a table belongs to the paragraph that leads up to it."""
    return re.split(r"\n\n+(?!\$\$|\|)", text)


@cache
def numbers(text):
    return [Number.read(found) for found in _NUMBER.finditer(text)]


def with_one_digit_raised(text):
    """Each decimal, the slip of raising its last digit, and the text with that slip in it."""
    for found in _NUMBER.finditer(text):
        if "." in found["digits"]:
            shown = Decimal(found["digits"].replace(",", ""))
            raised = shown + Decimal(1).scaleb(shown.as_tuple().exponent)
            slip = f"{raised:f}" + text[found.end("digits") : found.end()]
            yield found[0], numbers(slip)[0], text[: found.start()] + slip + text[found.end() :]


def _value(side):
    """One side of an equation, if it is nothing but arithmetic on numbers."""
    side = re.sub(r"\\ln *([\d.]+)", r"(\\ln(\1))", side.translate(str.maketrans("{}×", "()*")))
    side = re.sub(r"(?<=[\d)]) *(?=[(\\e])", "*", side)
    side = side.replace("e^", r"\exp").replace(r"\ln", r"\log").replace("^", "**")
    if re.fullmatch(r"([\d. ()+*/-]|\\exp|\\log|\\sqrt)+", side):
        with contextlib.suppress(SyntaxError, TypeError, ValueError, ArithmeticError):
            return float(eval(side.replace("\\", "math."), {"math": math}))
    return None


@cache
def wrong_sums(text):
    """Equations such as 0.9 × 0.8 = 0.27, on which a reader's calculator would disagree."""
    text = re.sub(r"\*\*|&|\\,|\\quad|\\(begin|end)\{aligned\}|(?<=\d),(?=\d{3})", "", text)
    text = re.sub(r"\\\\(\[\w+\])?\s*(?=[=+×-])", " ", text)  # a line that carries on
    wrong = []
    for equation in re.split(r"[$|<>]|\\[lg]e\b|\\\\|[,.](?=\s)", text):
        for left, right in pairwise(" ".join(side.split()) for side in equation.split("=")):
            if re.fullmatch(r"\d+(\.\d+)?", right) and (value := _value(left)) is not None:
                _, digits, step, _ = numbers(right)[0]
                # The terms on the left may themselves be rounded.
                if abs(value / step - digits) > 0.75 + digits / 1000:
                    wrong.append(f"{left} is {value:.6g}, not {right}")
    return wrong
