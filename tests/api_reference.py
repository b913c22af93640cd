"""Builds docs/api.md from the docstrings of the public names. Run this file to write it anew."""

import inspect
import re
import textwrap
from pathlib import Path

import padflex
from padflex.studies import findings

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
HEAD = """# API reference

This page has every public name of the Python library, with its arguments and an example. It is built from the
docstrings, so `help(padflex.solve)` says the same. Start with [Python](python.md) for a worked script.

The examples are run as tests. They take these names as given:

```python
import numpy as np

import padflex

journal = padflex.load_case(padflex.copy_example("hybrid_journal"))
plate = padflex.load_case(padflex.copy_example("circular_pad_on_plate"))
```
"""


def public():
    """Each public object by its full name: functions, classes, and the documented members of those classes."""
    for module in (padflex, padflex.formulas):
        for name in sorted(module.__all__, key=str.lower):
            thing = getattr(module, name)
            if inspect.ismodule(thing):
                continue
            yield f"{module.__name__}.{name}", thing
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                value = value.fget if isinstance(value, property) else value
                if inspect.isfunction(value) and value.__doc__ and _is_promised(thing, member):
                    yield f"{module.__name__}.{name}.{member}", value


def _is_promised(owner, member):
    if owner is padflex.Case:  # its other methods serve the solver
        return member in ("with_values", "to_tables", "resolved")
    return not member.startswith(("_", "model_"))


def _signature(name, thing):
    owner = name.rpartition(".")[0].rpartition(".")[2]
    if inspect.isclass(thing) or isinstance(getattr(getattr(padflex, owner, None), thing.__name__, None), property):
        return name
    signature = inspect.signature(thing)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    return name + str(signature.replace(parameters=bare, return_annotation=signature.empty))


def _section(title, text):
    if title == "Examples":
        return f"```pycon\n{text}\n```"
    entries = []
    for term, meaning in re.findall(r"^(\S.*)((?:\n .*)*)", text, re.M):
        entries.append(f"- `{term}`" + (": " + " ".join(meaning.split()) if meaning else ""))
    return f"**{title}**\n\n" + "\n".join(entries)


def _entry(name, thing):
    lead, *rest = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(thing))
    is_member = name.split(".")[-2][0].isupper()
    parts = [f"{'###' if is_member else '##'} {name.removeprefix('padflex.')}", f"`{_signature(name, thing)}`", lead]
    return "\n\n".join(parts + [_section(title, text) for title, text in zip(rest[::2], rest[1::2])])


def _findings():
    lines = ["## Findings", textwrap.fill(findings.__doc__, 120)]
    for record in (findings.Findings, *findings.Findings.__subclasses__(), findings.Calibration):
        fields = re.findall(r"^    (\w+): [^#\n]*(?:# (.*))?", inspect.getsource(record), re.M)
        listed = [f"- `{name}`" + (f": {meaning}" if meaning else "") for name, meaning in fields]
        lines += [record.__doc__, "\n".join(listed)]
    return "\n\n".join(lines)


def text():
    return "\n\n".join([HEAD.rstrip(), *(_entry(name, thing) for name, thing in public()), _findings()]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
