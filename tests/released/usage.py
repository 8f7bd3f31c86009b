"""Runs a program, and notes which names, arguments and flags it really uses.

Only the program's own attribute reads and calls are rewritten to report themselves. So a
use counts only if it is run, on an object of the right class, and not from within relkit.
"""

import ast
import runpy
import sys

from released.changes import BY_PLACE, STARRED
from released.releases import parameters, resolve


class Rewriter(ast.NodeTransformer):
    """Turns `a.b` into `_read(a, "b")`, and `f(x)` into `_call(f, x)`."""

    def visit_Attribute(self, node):
        self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load):
            return node
        return self.through("_read", node, [node.value, ast.Constant(node.attr)], [])

    def visit_Call(self, node):
        self.generic_visit(node)
        return self.through("_call", node, [node.func, *node.args], node.keywords)

    def through(self, helper, node, args, keywords):
        return ast.copy_location(ast.Call(ast.Name(helper, ast.Load()), args, keywords), node)


class Program:
    """A program's `parts` by name, and what they have done so far."""

    def __init__(self, path):
        self.reads, self.calls, self.commands = [], [], []
        tree = Rewriter().visit(ast.parse(path.read_text(encoding="utf-8")))
        scope = {"__name__": "program", "__file__": str(path)}
        scope |= {"_read": self.read, "_call": self.call}
        exec(compile(ast.fix_missing_locations(tree), path, "exec"), scope)
        self.parts = {part.__name__: part for part in scope["PARTS"]}

    def read(self, owner, name):
        self.reads.append((owner, name))
        return getattr(owner, name)

    def call(self, function, /, *args, **keywords):
        if function is getattr:
            self.reads.append(args[:2])
        if function is runpy.run_module:
            self.commands.append(sys.argv[1:])
        self.calls.append((function, len(args), set(keywords)))
        return function(*args, **keywords)

    def unused(self, interface):
        """All that is in the interface, and that the program has not used."""
        yield from (name for name in interface["names"] if not self.has_read(name))
        for name, signature in interface["calls"].items():
            yield from self.unused_arguments(name, parameters(signature))
        yield from (flag for flag in interface["flags"] if not self.has_run(flag))

    def has_read(self, name):
        path, _, attribute = name.rpartition(".")
        owner = resolve(path)
        return any(read == attribute and belongs(found, owner) for found, read in self.reads)

    def unused_arguments(self, name, released):
        """Each argument must be given in some call and, if it has a default, left out of one."""
        by_place = [p.name for p in released if p.kind in BY_PLACE]
        given = [{*by_place[:count], *keywords} for count, keywords in self.calls_of(name)]
        if not given:
            yield f"{name}()"
        for p in released:
            if not any(p.name in names for names in given):
                yield f"{name}({'*' * (p.kind in STARRED)}{p.name})"
            if p.default is not p.empty and all(p.name in names for names in given):
                yield f"{name}(without {p.name})"

    def calls_of(self, name):
        path, _, attribute = name.rpartition(".")
        target, owner = resolve(name), resolve(path)
        for function, count, keywords in self.calls:
            is_method = belongs(getattr(function, "__self__", None), owner)
            if function is target or (is_method and function.__name__ == attribute):
                yield count, keywords

    def has_run(self, flag):
        """A flag is written with its command, and perhaps a choice: "sheet --kind tables"."""
        command, *words = flag.split()
        return any(
            run[0] == command and run[start : start + len(words)] == words
            for run in self.commands
            for start in range(len(run))
        )


def belongs(found, owner):
    return found is owner or (isinstance(owner, type) and isinstance(found, owner))
