"""A first case from a STEP assembly: a bearing for each gap between its parts, and the parts on either side."""

import copy
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from padflex.app.cad import pick_of, surveyed, words_for
from padflex.app.catalogue import catalogue
from padflex.app.folder import STEP_SUFFIXES, Folder
from padflex.case import units
from padflex.case.reading.documents import toml_text
from padflex.case.tables.placing import Placing
from padflex.errors import InputError
from padflex.parts.cache import PartCache
from padflex.parts.proposals import upright, written
from padflex.report.run.assembly import Listing, list_solids, picks_of
from padflex.solid.survey import DrawnFace
from padflex.support.arrays import Floats
from padflex.support.processes import Message
from padflex.support.words import joined

_SLACK = 1e-5  # metres, within which a surveyed face lies where the listing has it
_RECESS_SHARE = 0.6  # of a film's width, for a recess that is not drawn


def _mm(length: float) -> str:
    return units.from_si(round(length, 6) + 0.0, units.LENGTH, 7)


def _listing(folder: Folder, file: str) -> Listing:
    if not file.lower().endswith(STEP_SUFFIXES):
        raise InputError(f"{file}: is not a STEP file.")
    try:
        return list_solids(folder.inside(file))
    except InputError as error:
        raise InputError(str(error).replace(str(folder.inside(file)), file)) from None


def _part_names(listing: Listing) -> list[str]:
    """Each is named for its largest solid."""
    picks = picks_of(listing)
    largest = (max(own, key=lambda number: listing["solids"][number - 1]["volume"]) for own in listing["parts"])
    return [f"solid_{number}" if picks[number] == number else str(picks[number]) for number in largest]


def _part_with(listing: Listing, solid: int) -> int:
    return next(number for number, solids in enumerate(listing["parts"]) if solid in solids)


def _films(listing: Listing) -> list[Message]:
    return [face for face in listing["faces"] if face["role"] == "film"]


def solids_of(folder: Folder, file: str) -> Message:
    """The `parts` that a file seems to hold, each with its `name` and its `solids`; and the likeliest `rotor`.

    That is a shaft in a bore, or else the part that faces most films. It is None if no two parts have a gap.
    """
    listing = _listing(folder, file)
    picks = picks_of(listing)
    parts = [
        {"name": name, "solids": [picks[each] for each in solids]}
        for name, solids in zip(_part_names(listing), listing["parts"])
    ]
    shafts = [film["solids"][0] for film in _films(listing) if "diameter" in film]
    facing = [_part_with(listing, each) for each in shafts or [k for film in _films(listing) for k in film["solids"]]]
    return {"parts": parts, "rotor": max(facing, key=facing.count, default=None)}


class _Part(NamedTuple):
    name: str
    numbers: list[int]  # of its solids
    faces: list[DrawnFace]


def _plane_at(part: _Part, mate: Message) -> DrawnFace | None:
    """A part's face in the plane at which it meets another."""
    axis, centre = np.array(mate["axis"]), np.array(mate["centre"])
    reach = abs(mate["clearance"]) + _SLACK
    planes = (face for face in part.faces if face.outline and abs(face.axis @ axis) > 0.9999)
    return next((face for face in planes if abs((face.centre - centre) @ axis) < reach), None)


def _heading(vector: Floats) -> str | list[float]:
    axis = int(np.abs(vector).argmax())
    return "+-"[bool(vector[axis] < 0)] + "xyz"[axis] if abs(vector[axis]) > 0.99999 else vector.round(6).tolist()


def _journal(film: Message, placing: Placing) -> tuple[Message, Message]:
    """Its keys with its outline read from the bush, and those with recesses of its own."""
    centre = placing.placed(np.array(film["centre"]))
    if np.hypot(*centre[:2]) > _SLACK or abs(placing.rotation[2] @ film["axis"]) < 0.9999:
        raise InputError("Its round films do not share one axis, as those of one rotor must. Choose another rotor.")
    sizes = {"diameter": film["diameter"] + 2 * film["clearance"], "length": film["length"], "position": centre[2]}
    table = {"kind": "journal"} | {key: _mm(size) for key, size in sizes.items()}
    typed = {"recesses": 4, "recess_arc": "60 deg", "recess_length": _mm(_RECESS_SHARE * film["length"])}
    return table, table | typed


def _flat_film(moving: DrawnFace, standing: DrawnFace, placing: Placing) -> tuple[Message, Message]:
    """As `_journal`, between two plane faces. The smaller one gives the film its outline."""
    pad = min(standing, moving, key=lambda face: face.size[0] * face.size[1] * (1 if face is standing else 1.001))
    assert pad.outline
    table: Message = {"pushes": _heading(placing.rotation @ standing.axis)}
    table["centre"] = {axis: _mm(place) for axis, place in zip("xyz", placing.placed(pad.centre))}
    table |= {"recess_in": "rotor"} if pad is moving else {}
    length, width = pad.size
    offsets = [(face.points - pad.centre) @ pad.across.T for face in (moving, standing)]
    bore = 2 * max(float(np.linalg.norm(each, axis=1).min()) for each in offsets)
    is_a_ring = any(np.sum(np.abs(2 * np.linalg.norm(each, axis=1) - bore) < 10 * _SLACK) > 6 for each in offsets)
    land = (1 - _RECESS_SHARE) / 2
    if not pad.outline.is_round:
        typed = {"kind": "rectangular_pad", "along": _heading(placing.rotation @ pad.outline.lengthwise)}
        sizes = {"length": length, "width": width}
        sizes |= {"recess_length": length - 2 * land * width, "recess_width": _RECESS_SHARE * width}
    elif is_a_ring:
        typed = {"kind": "annular_thrust"}
        sizes = {"inner_diameter": bore, "recess_inner_diameter": bore + land * (length - bore)}
        sizes |= {"recess_outer_diameter": length - land * (length - bore), "outer_diameter": length}
    else:
        typed = {"kind": "circular_pad"}
        sizes = {"outer_diameter": length, "recess_diameter": _RECESS_SHARE * length}
    return {"kind": "pad"} | table, typed | table | {key: _mm(size) for key, size in sizes.items()}


class _Assembly:
    """The case that is being made from one file, with notes on each guess."""

    def __init__(self, folder: Folder, cache: PartCache, file: str, rotor: int) -> None:
        self.folder = folder
        self.cache = cache
        self.file = file
        self.listing = listing = _listing(folder, file)
        self.rotor = rotor
        self.films = [film for film in _films(listing) if self._parts_at(film).count(rotor) == 1]
        names = _part_names(listing)
        if not self.films:
            raise InputError(f'{file}: "{names[rotor]}" has no gap to another part. Draw the films with their gaps.')
        used = dict.fromkeys([rotor, *(part for film in self.films for part in self._parts_at(film))])
        self.parts = {
            number: _Part(names[number], own, surveyed(folder, file, own)[1])
            for number in used
            for own in [listing["parts"][number]]
        }
        journal = next((film for film in self.films if "diameter" in film), None)
        self.placing = upright(np.array(journal["axis"]), np.array(journal["centre"])) if journal else Placing()
        self.notes = ["The oil, the supply, the restrictors and the materials are guesses, and it has no load."]
        if left_out := [f'"{name}"' for number, name in enumerate(names) if number not in used]:
            self.notes.append(f"No film lies on {joined(left_out)}, so that is left out, and taken to be rigid.")

    def _parts_at(self, mate: Message) -> list[int]:
        return [_part_with(self.listing, solid) for solid in mate["solids"]]

    def _support(self, number: int) -> Message:
        """Its seat on another solid; or else its largest face that bounds it, and lies on no film."""
        part = self.parts[number]
        mates = [mate for mate in self.listing["faces"] if "area" in mate and self._parts_at(mate).count(number) == 1]
        seats = [_plane_at(part, mate) for mate in mates if mate["role"] == "seat"]
        wetted = [_plane_at(part, mate) for mate in mates if mate["role"] == "film"]
        points = np.concatenate([face.points for face in part.faces])

        def is_outermost(face: DrawnFace) -> bool:
            if face.outline:
                return bool(((points - face.centre) @ face.axis).max() < _SLACK)
            return not face.is_bore

        def is_an_end(face: DrawnFace) -> bool:
            has_a_journal = any("diameter" in film and number in self._parts_at(film) for film in self.films)
            return has_a_journal and bool(face.outline) and abs(self.placing.rotation[2] @ face.axis) > 0.9

        outer = [face for face in part.faces if is_outermost(face) and face not in wetted]
        choices = [*seats, *sorted(outer, key=lambda face: (is_an_end(face), not face.outline)), *part.faces]
        face = next(face for face in choices if face and face.pick and face not in wetted)
        self.notes.append(f'"{part.name}" is taken to be clamped at its {words_for(face)}.')
        return pick_of(face)

    def _part_table(self, number: int, bearings: list[str]) -> Message:
        picks = picks_of(self.listing)
        solids = self.parts[number].numbers
        table: Message = {"geometry": self.file, "solids": [picks[each] for each in solids], "bearings": bearings}
        table |= {"material": "steel", "held": "free" if number == self.rotor else self._support(number)}
        fits = (mate["solids"] for mate in self.listing["faces"] if mate["role"] == "fit" and mate["clearance"] < 0)
        if pairs := dict.fromkeys(tuple(picks[each] for each in own) for own in fits if set(own) <= set(solids)):
            table["fits"] = [{"bodies": list(pair)} for pair in pairs]
        return table | {key: own for key, own in written(self.placing).items() if own}

    def _bearings(self) -> Iterator[tuple[str, int, Message, Message]]:
        """Each one's name, its stator, and its keys as `_journal` gives them."""
        feed = catalogue()["starters"]["feeds"]["liquid"]
        for count, film in enumerate(self.films, 1):
            (stator,) = set(self._parts_at(film)) - {self.rotor}
            if "diameter" in film:
                if self._parts_at(film)[0] != self.rotor:
                    raise InputError(f"{self.file}: the rotor must be the shaft in its journals, and not the bore.")
                drawn, typed = _journal(film, self.placing)
            else:
                moving, standing = (_plane_at(self.parts[each], film) for each in (self.rotor, stator))
                if not (moving and standing):
                    continue
                drawn, typed = _flat_film(moving, standing, self.placing)
            own = copy.deepcopy(feed) | {"clearance": units.from_si(film["clearance"], units.GAP, 4)}
            holder = self.parts[self.rotor if "recess_in" in drawn else stator].name
            drawn |= {key: value for key, value in own.items() if key != "recess_depth"} | {"drawn_in": holder}
            yield f"{'journal' if 'diameter' in film else 'pad'}_{count}", stator, drawn, typed | own

    def tables(self) -> Message:
        """A bearing reads its recesses from its part, where that has any."""
        found = list(self._bearings())
        parts = {
            part.name: self._part_table(number, [name for name, stator, *_ in found if number in (stator, self.rotor)])
            for number, part in self.parts.items()
        }
        tables = {"title": Path(self.file).stem, "fluid": {"name": "ISO VG 10", "temperature": "25 degC"}}
        bearings = {name: typed for name, _, _, typed in found}
        plain = []
        for name, _, drawn, _ in found:
            tried = tables | {"bearings": bearings | {name: drawn}, "parts": parts}
            with suppress(InputError):
                read = self.cache.with_drawn_outlines(self.folder.case(self.file, tried))[0].bearings[name]
                if getattr(read, "recess_count", 0):
                    bearings[name] = drawn
                    continue
            plain.append(f'"{name}"')
        if plain:
            self.notes.append(f"No recess is drawn for {joined(plain)}, so the case gives it some.")
        return tables | {"bearings": bearings, "parts": parts}


def case_of(folder: Folder, cache: PartCache, file: str, rotor: int) -> Message:
    """As `Folder.new`, with `notes` on what was guessed. `rotor` is the number of a part that `solids_of` lists."""
    assembly = _Assembly(folder, cache, file, rotor)
    tables = assembly.tables()
    head = [f"Proposed from {file}. Check each of these guesses:", *assembly.notes]
    return folder.new(f"{Path(file).stem}.toml", toml_text(tables, head)) | {"notes": assembly.notes}
