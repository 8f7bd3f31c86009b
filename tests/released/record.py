"""Writes a release's interface.json and expected.json, with the code of that commit.

In the folder `tests` of a clone:  ../.venv/bin/python -m released.record COMMIT
"""

import argparse
import ast
import inspect
import io
import json
import re
import runpy
import subprocess
import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

from released.releases import HERE, STRUCTURE, observed, parameters_now, resolve

DIRECTIVE = re.compile(r"^\.\. auto(\w+):: ([\w.]+)(\(\))?\n((?: +:.*\n)*)", re.MULTILINE)
WITHOUT_EQUATION_ANCHORS = {"0fb4c4a"}


def members(cls, options):
    """The methods and properties that autodoc shows for a class with these options."""
    listed = re.search(r":members:(.*)", options)
    if not listed or listed[1]:
        return re.findall(r"\w+", listed[1]) if listed else []
    found = {name: getattr(cls, name) for name in vars(cls) if not name.startswith("_")}
    return [
        name
        for name, member in found.items()
        if (inspect.isroutine(member) or isinstance(member, property)) and inspect.getdoc(member)
    ]


def attributes(cls):
    """Those under "Attributes" in the docstring, and any field that its prose names."""
    text = inspect.getdoc(cls)
    section = text.partition("Attributes\n----------\n")[2].partition("\n\n")[0]
    terms = " ".join(re.findall(r"^\w[\w, ]*", section, re.MULTILINE))
    fields = getattr(cls, "__dataclass_fields__", [])
    return [*re.findall(r"\w+", terms), *(name for name in fields if f"``{name}``" in text)]


def documented(reference):
    """Each object in the reference: its name, its options, and whether its signature is shown."""
    for kind, name, no_signature, options in DIRECTIVE.findall(reference):
        if kind == "module":
            excluded = options.partition(":exclude-members:")[2].split()
            for member in resolve(name).__all__:
                if member not in excluded:
                    yield f"{name}.{member}", ":members:", True
        elif kind == "method":
            yield f"{STRUCTURE}.{name.rpartition('.')[2]}", "", True
        else:
            name = name if name.startswith("relkit.") else f"relkit.{name}"
            yield name, options, not no_signature and kind != "exception"


def signature(name):
    bare = []
    for p in parameters_now(name):
        default = ... if repr(p.default) == "<factory>" else p.default
        bare.append(p.replace(annotation=p.empty, default=default))
    return str(inspect.Signature(bare))[1:-1]


def names_and_calls(reference):
    names, calls = [f"relkit.{name}" for name in re.findall(r"`rk\.(\w+)`", reference)], []
    for name, options, has_signature in documented(reference):
        found = resolve(name)
        names.append(name)
        if callable(found) and (has_signature or "Parameters\n" in inspect.getdoc(found)):
            calls.append(name)
        if isinstance(found, type):
            shown = members(found, options)
            if re.search(rf"^\|.*`{found.__name__}`.*\|", reference, re.MULTILINE):
                shown.append("to_pandas")  # the table under "Results in pandas"
            names += [f"{name}.{member}" for member in [*shown, *attributes(found)]]
            calls += [f"{name}.{member}" for member in shown if callable(getattr(found, member))]
    return {"names": list(dict.fromkeys(names)), "calls": {name: signature(name) for name in calls}}


def flags_of(parser, command=""):
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for name, subparser in action.choices.items():
                yield name
                yield from flags_of(subparser, name)
        elif not isinstance(action, argparse._HelpAction):
            for flag in action.option_strings:
                for choice in action.choices or [""]:
                    yield f"{command} {flag} {choice}".strip()


def command_line_parser():
    """The parser that `python -m relkit` builds, caught before it reads its arguments."""
    stop = patch("argparse.ArgumentParser.parse_args", autospec=True, side_effect=SystemExit)
    with stop as parse_args, suppress(SystemExit):
        runpy.run_module("relkit", run_name="__main__")
    return parse_args.call_args.args[0]


def tasks(checkout):
    """The tasks that the help lists."""
    command = [sys.executable, checkout / "tasks.py", "--help"]
    choices = re.search(r"\{(.+?)\}", subprocess.check_output(command, text=True))
    return choices[1].split(",")


def task_flags(checkout):
    """Read from the source, since a task would install the environment before giving help."""
    tree = ast.parse((checkout / "tasks.py").read_text(encoding="utf-8"))
    return [
        argument.value
        for call in ast.walk(tree)
        if isinstance(call, ast.Call) and getattr(call.func, "attr", "") == "add_argument"
        for argument in call.args
        if isinstance(argument, ast.Constant) and argument.value.startswith("--")
    ]


def pages(checkout):
    contents = (checkout / "_toc.yml").read_text(encoding="utf-8")
    return re.findall(r"(?:root|file): (\S+)", contents)


def equation_anchors(checkout, page):
    (source,) = checkout.glob(f"{page}.*")
    text = source.read_text(encoding="utf-8")
    text = re.sub(r"`[^`\n]*`", "", text)  # a tag that is quoted as code numbers nothing
    return [f"equation-{n}-{m}" for n, m in re.findall(r"\\tag\{(\d+)\.(\d+)\}", text)]


def interface(release, checkout):
    has_anchors = release not in WITHOUT_EQUATION_ANCHORS
    return names_and_calls((checkout / "book/reference.md").read_text(encoding="utf-8")) | {
        "flags": list(flags_of(command_line_parser())),
        "tasks": tasks(checkout),
        "task flags": task_flags(checkout),
        "pages": {
            page: equation_anchors(checkout, page) if has_anchors else []
            for page in pages(checkout)
        },
    }


def as_json(value, indent=""):
    """JSON with short lists and dicts on one line, so that a corrected result is easy to find."""
    line = json.dumps(value, ensure_ascii=False)
    if len(line) <= 160 or not isinstance(value, dict | list):
        return line
    inner = indent + " "
    if isinstance(value, dict):
        items = [f"{as_json(key)}: {as_json(item, inner)}" for key, item in value.items()]
    else:
        items = [as_json(item, inner) for item in value]
    return f"{line[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{line[-1]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="the release, and the name of its folder here")
    release = parser.parse_args().commit
    export = ["git", "archive", "--format=zip", release]
    archive = subprocess.check_output(export, cwd=HERE.parents[1])
    with tempfile.TemporaryDirectory() as folder:
        checkout = Path(folder)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(checkout)
        sys.path.insert(0, folder)
        if not Path(resolve("relkit").__file__).is_relative_to(checkout):
            sys.exit(f"relkit was not imported from the commit {release}")
        files = {"interface.json": interface(release, checkout)}
        parts = runpy.run_path(str(HERE / release / "program.py"))["PARTS"]
        files["expected.json"] = {part.__name__: observed(part) for part in parts}
    for name, content in files.items():
        (HERE / release / name).write_text(as_json(content) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
