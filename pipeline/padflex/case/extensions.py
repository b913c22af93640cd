"""Restrictors and components that users write themselves, each as one Python function.

A case takes a copy of each such function when it is made, with all that the function uses from the user's own files.
That copy is what runs: in this process, and on the workers of a study. Its bytes are part of the key under which a
study stores its points, so a point that other code has solved is never taken for one of this case.
"""

import inspect
import pickle
import site
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, ClassVar, Literal, TypeVar

import numpy as np
from pydantic import Field, ValidationInfo, create_model

from padflex.case import units
from padflex.case.schema import KeyProblem, Table, quantity
from padflex.errors import InputError, WrongType, suggest
from padflex.support.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])
Packed = dict[str, bytes]  # extensions as a case keeps them, by their `Extension.name`

_REGISTERED: dict[str, "Extension"] = {}
_PACKING = threading.Lock()


@dataclass(frozen=True)
class Extension:
    """A user's function, and the keys that a case gives it."""

    role: str  # "restrictor" or "component"
    kind: str
    function: Callable[..., Any]
    keys: tuple[tuple[str, str], ...]  # each with a unit that it might be written in; "" for a plain number

    @property
    def name(self) -> str:
        return f'{self.role} "{self.kind}"'


class OwnTable(Table):
    """The table of a user's own kind. `table_class` makes a subclass with a field for each of its keys."""

    extension: ClassVar[Extension]

    def called(self, *arguments: object, where: str) -> Floats:
        """What the user's function gives for some arguments and this table's keys. `where` describes the arguments.

        Raises InputError if it fails, or gives anything but finite numbers.
        """
        extension = self.extension
        keys = {key: getattr(self, key) for key, _ in extension.keys}
        try:
            answer = extension.function(*arguments, **keys)
        except Exception as error:
            raise InputError(f"Your {extension.name} raised {error!r} at {where}.") from error
        values = np.asarray(answer)
        if values.dtype.kind not in "fi" or not np.isfinite(values).all():
            raise InputError(f"Your {extension.name} gave {answer!r} at {where}. It must give finite numbers, in SI.")
        return values.astype(float)


def registering(
    role: str,
    kind: str,
    keys: Mapping[str, str],
    leading: tuple[str, ...],
    base: type[OwnTable],
    built_in: Sequence[str] = (),
) -> Callable[[Function], Function]:
    """The decorator that registers a function. Raises InputError for a mistake in its declaration.

    `leading` names the arguments that padflex passes first. `base` is the class of its table, and `built_in` are the
    kinds that padflex has.
    """
    if not isinstance(kind, str):
        raise WrongType(f'register_{role}: give the kind\'s name first, as in @padflex.register_{role}("my_kind").')
    if kind in built_in:
        raise InputError(f'register_{role}: "{kind}" is a kind that padflex has. Choose another name.')
    for key in keys:
        if key in base.model_fields or hasattr(base, key) or key in ("extension", *leading) or key.startswith("_"):
            raise InputError(f'register_{role}: "{key}" is a name that padflex uses in such a table. Choose another.')
    for key, unit in keys.items():
        if not isinstance(unit, str) or (unit and not units.kind_of(unit)):
            raise InputError(
                f'register_{role}: {key}: {unit!r} is no unit. Write one such as "bar", or "" for a number.'
            )

    def register(function: Function) -> Function:
        try:
            inspect.signature(function).bind(*leading, **keys)
        except TypeError as error:
            wanted = ", ".join([*leading, *keys])
            raise InputError(f'register_{role}: "{kind}" must be a function of ({wanted}): {error}.') from None
        extension = Extension(role, kind, function, tuple(keys.items()))
        _REGISTERED[extension.name] = extension
        return function

    return register


def _own_modules() -> Iterator[ModuleType]:
    """The user's own loaded modules: those outside padflex, Python's library and the installed packages."""
    installed = [*site.getsitepackages(), site.getusersitepackages(), *sysconfig.get_paths().values()]
    installed += [folder for folder in sys.path if Path(folder).name in ("site-packages", "dist-packages")]
    roots = tuple(str(Path(folder)) for folder in installed)
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        is_source = isinstance(file, str) and file.endswith(".py") and getattr(module, "__name__", "") == name
        if is_source and not str(file).startswith(roots) and name.partition(".")[0] != "padflex":
            yield module


def _packed(extension: Extension) -> bytes:
    import cloudpickle

    with _PACKING, ExitStack() as stack:
        for module in _own_modules():
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return cloudpickle.dumps(extension)
        except Exception as error:
            raise ValueError(
                f"your {extension.name} cannot be copied for the case: {error}. Let it use only numbers, arrays and "
                "functions, and no open files or connections."
            ) from None


class Extensions:
    """Those that a case may use, each packed once. `used` has the ones that it does use."""

    def __init__(self, packed: Packed | None = None) -> None:
        self._packed = {} if packed is None else packed
        self.used: Packed = {}

    def branch(self) -> "Extensions":
        """The same, for a case that may use others of them."""
        return Extensions(self._packed)

    def table_class(self, role: str, kind: str, base: type[OwnTable]) -> type[OwnTable] | None:
        """The class of the table of a user's kind; None if no such kind is registered. Raises ValueError."""
        name = f'{role} "{kind}"'
        if name not in self._packed:
            if name not in _REGISTERED:
                return None
            self._packed[name] = _packed(_REGISTERED[name])
        self.used[name] = self._packed[name]
        return _table_class(self._packed[name], base)


def own_table(
    role: str, data: dict[str, Any], base: type[OwnTable], info: ValidationInfo, built_in: Sequence[str] = ()
) -> OwnTable:
    """Check the table of a user's own kind, as a case is being checked. `built_in` are the other kinds, for a hint."""
    store: Any = info.context
    kind = data["kind"]
    extensions: Extensions = store.extensions if store else Extensions()
    if table := extensions.table_class(role, kind, base):
        return table.model_validate(data, context=store)
    known = [*built_in, *(extension.kind for extension in _REGISTERED.values() if extension.role == role)]
    hint = suggest(kind, known)
    if not hint.startswith("Did you"):
        hint += f" For a kind of your own, call padflex.register_{role} first, or give the command --extend FILE.py."
    raise KeyProblem("kind", f'"{kind}" is unknown. {hint}')


@lru_cache(maxsize=32)
def _table_class(packed: bytes, base: type[OwnTable]) -> type[OwnTable]:
    extension: Extension = pickle.loads(packed)  # never from a file: these bytes are made by `_packed` alone
    parameters = inspect.signature(extension.function).parameters
    fields: dict[str, Any] = {"kind": (Literal[extension.kind], ...)}
    for key, unit in extension.keys:
        kind = units.kind_of(unit) if unit else None
        reader = quantity(kind) if kind else Field(strict=True)
        has_default = key in parameters and parameters[key].default is not inspect.Parameter.empty
        fields[key] = Annotated[float, reader], parameters[key].default if has_default else ...
    table = create_model(extension.kind, __base__=base, **fields)
    table.extension = extension
    return table
