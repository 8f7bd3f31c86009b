"""Which changes to a result or a signature would break a user's program."""

import math
from inspect import Parameter

BY_PLACE = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD, Parameter.VAR_POSITIONAL)
STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def same(then, now):
    """Floats differ in their last digits from one library to the next. All else is exact."""
    if {type(then), type(now)} in ({float}, {int, float}):
        return math.isclose(then, now, rel_tol=1e-9)
    return type(then) is type(now) and then == now


def losses(then, now, where=""):
    """Where a result differs from the released one. A dict may have gained keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from losses(value, now[key], f"{where}[{key!r}]")
            else:
                yield f"{where}[{key!r}] is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now)):
            yield from losses(*pair, f"{where}[{index}]")
    elif not same(then, now):
        yield f"{where} was {then!r}, and is {now!r}"


def places(parameters):
    return ["*" if p.kind in STARRED else p.name for p in parameters if p.kind in BY_PLACE]


def broken_calls(then, now):
    """Why a call that suited the released parameters might not suit those of today."""
    if places(now)[: len(places(then))] != places(then):
        yield f"the order was {places(then)}, and is {places(now)}"
    old, new = ({p.name: p for p in each if p.kind not in STARRED} for each in (then, now))
    for name, parameter in new.items():
        if parameter.default is Parameter.empty and name not in old:
            yield f"{name} is new and required"
    for name, parameter in old.items():
        if name not in new or new[name].kind is Parameter.POSITIONAL_ONLY:
            yield f"{name} cannot be given by name"
        elif not keeps_default(parameter.default, new[name].default):
            yield f"the default of {name} was {parameter.default!r}, and is {new[name].default!r}"


def keeps_default(then, now):
    """None may stand in for a default, since the program checks what leaving it out does."""
    if then is Parameter.empty or now is None:
        return True
    if then is ...:  # made by a dataclass's factory
        return now is not Parameter.empty
    return same(then, now)
