"""A STEP assembly that keeps its parts in further files, joined into one. Gmsh reads no file that another refers to.

In such an assembly a part is a stub: a product with an empty shape, and a document that names the part's file. The
file's own product and shape take the stub's place.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import PureWindowsPath

from padflex.errors import InputError
from padflex.support.step import Entity, entities_in

Entities = dict[int, Entity]
_NAMES_A_FILE = ("DOCUMENT_FILE", "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT")
_WITH_DOCUMENTS = "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"


def may_refer(step: bytes) -> bool:
    return any(kind.encode() in step for kind in _NAMES_A_FILE)


def _references_of(entities: Entities, kind: str) -> Iterator[tuple[int, list[int]]]:
    return ((number, entity.references) for number, entity in entities.items() if entity.kind == kind)


def _step_files(entities: Entities) -> dict[int, str]:
    """By the number of its document, the name of each STEP file that is referred to, without its folder."""
    return {
        number if entity.kind == "DOCUMENT_FILE" else entity.references[-1]: PureWindowsPath(entity.name).name
        for number, entity in entities.items()
        if entity.kind in _NAMES_A_FILE and entity.references and entity.name.lower().endswith((".step", ".stp"))
    }


def _stubs(entities: Entities) -> dict[int, str]:
    """By the number of its product's definition, the file of each part that is kept elsewhere."""
    files = _step_files(entities)
    stubs = {}
    for number, references in _references_of(entities, _WITH_DOCUMENTS):
        for document in files.keys() & references:
            stubs[number] = files[references[0]] = files[document]
    for _, references in _references_of(entities, "DOCUMENT_PRODUCT_EQUIVALENCE"):
        for version in files.keys() & references[1:]:
            files[references[0]] = files[version]
    for _, references in _references_of(entities, "APPLIED_DOCUMENT_REFERENCE"):
        stubs |= {product: files[references[0]] for product in references[1:] if references[0] in files}
    return stubs


def _shapes(entities: Entities) -> dict[int, tuple[int, int]]:
    """For each product's definition: the entity that gives it its shape, and that shape."""
    products = {number: own[-1] for number, own in _references_of(entities, "PRODUCT_DEFINITION_SHAPE") if own}
    links = _references_of(entities, "SHAPE_DEFINITION_REPRESENTATION")
    return {products[own[0]]: (number, own[1]) for number, own in links if len(own) == 2 and own[0] in products}


def _joined(names: Sequence[str], read: Callable[[str], str | None]) -> Entities:
    """The entities of the last of some files, with all that it refers to. Each of the others refers to the next."""
    entities = entities_in(read(names[-1]) or "")
    files = dict.fromkeys(_step_files(entities).values())
    if lacking := [f'"{file}"' for file in files if read(file) is None]:
        raise InputError(
            f"{names[-1]}: keeps its parts in further files, and lacks {', '.join(lacking)}. Put them in its folder, "
            "or export the assembly as one file."
        )
    shapes = _shapes(entities)
    stubs = {stub: file for stub, file in _stubs(entities).items() if stub in shapes}
    replaced = {}
    for file in files:
        unclear = InputError(f'{names[-1]}: its reference to "{file}" cannot be followed. Export it as one file.')
        if file in names or file not in stubs.values():
            raise unclear
        own = _joined([*names, file], read)
        numbers = {number: number + max(entities) for number in own}
        own = {numbers[number]: entity.renumbered(numbers) for number, entity in own.items()}
        used = {each[1] for _, each in _references_of(own, "NEXT_ASSEMBLY_USAGE_OCCURRENCE") if len(each) > 1}
        kinds = ("PRODUCT_DEFINITION", _WITH_DOCUMENTS)
        tops = [
            (product, shape)
            for product, (_, shape) in _shapes(own).items()
            if product in own and own[product].kind in kinds and product not in used
        ]
        if len(tops) != 1:
            raise unclear
        entities |= own
        for stub in (stub for stub in stubs if stubs[stub] == file):
            link, shape = shapes[stub]
            replaced[stub], replaced[shape] = tops[0]
            del entities[entities.pop(link).references[0]]
    for number, entity in entities.items():  # no reader is to look for the files again
        if entity.kind in _NAMES_A_FILE:
            entities[number] = Entity(entity.kind, "''" + entity.arguments[entity.arguments.find("',") + 1 :])
    return {number: entity.renumbered(replaced) for number, entity in entities.items() if number not in replaced}


def as_one_file(name: str, read: Callable[[str], str | None]) -> str | None:
    """The text of a STEP file with all those that it refers to; None if there are none. Raises InputError.

    `read` gives the text of a file in its folder, or None if there is no such file.
    """
    step = read(name) or ""
    if not _step_files(entities_in(step)):
        return None
    lines = (f"#{number} = {entity.kind}({entity.arguments};\n" for number, entity in _joined([name], read).items())
    return f"{step.partition('ENDSEC;')[0]}ENDSEC;\nDATA;\n{''.join(lines)}ENDSEC;\nEND-ISO-10303-21;\n"
