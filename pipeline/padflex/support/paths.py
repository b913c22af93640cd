"""The dotted paths that name a result's figures."""

from typing import Any


def flattened(data: Any, prefix: str = "") -> dict[str, Any]:
    """Nested tables and lists as one table with dotted keys."""
    if not isinstance(data, dict | list):
        return {prefix: data}
    leaves: dict[str, Any] = {}
    for key, item in data.items() if isinstance(data, dict) else enumerate(data):
        path = dotted(prefix, str(key))
        if isinstance(item, dict | list):
            leaves |= flattened(item, path)
        else:
            leaves[path] = item
    return leaves


def dotted(prefix: str, name: str) -> str:
    """A path with one more step. A name that holds a dot goes in double quotes."""
    step = f'"{name}"' if "." in name else name
    return f"{prefix}.{step}" if prefix else step
