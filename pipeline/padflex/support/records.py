"""Records that are dicts too."""

from typing import TYPE_CHECKING, Any, dataclass_transform, get_type_hints


def _entry(key: str) -> property:
    return property(lambda record: record.get(key), lambda record, value: record.update({key: value}))


@dataclass_transform(kw_only_default=True)
class DictRecord(dict[str, Any]):
    """A dict whose keys are declared as a dataclass's fields are, and can also be read as attributes.

    A field with the default None is left out of the dict until it has a value.
    """

    def __init_subclass__(cls) -> None:
        for name in vars(cls).get("__annotations__", ()):
            setattr(cls, name, _entry(name))

    if not TYPE_CHECKING:

        def __init__(self, **values: Any) -> None:
            if unknown := values.keys() - get_type_hints(type(self)).keys():
                raise TypeError(f"{type(self).__name__} has no field {unknown.pop()}")
            super().__init__({key: value for key, value in values.items() if value is not None})
