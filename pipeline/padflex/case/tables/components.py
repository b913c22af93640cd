"""The table of a component that a user has written: a force at a place, which depends on how that place moves."""

from typing import Annotated, Any

from pydantic import PlainValidator, SerializeAsAny, ValidationInfo

from padflex.case.extensions import OwnTable, own_table
from padflex.case.schema import KeyProblem
from padflex.case.tables.loads import Placed


class OwnComponentTable(Placed, OwnTable):
    """A component of your own kind. Its further keys are those that it was registered with."""

    kind: str


def _of_its_kind(data: Any, info: ValidationInfo) -> OwnTable:
    if not isinstance(data, dict):
        raise ValueError("must be a table.")
    if not isinstance(data.get("kind"), str):
        raise KeyProblem("kind", "is missing. Add it, to say which kind this is.")
    return own_table("component", data, OwnComponentTable, info)


ComponentTable = Annotated[OwnComponentTable, PlainValidator(_of_its_kind), SerializeAsAny()]
