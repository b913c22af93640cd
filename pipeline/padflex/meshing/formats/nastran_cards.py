"""The lines of Nastran bulk data as cards, and which of those have no bearing on a part's stiffness."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from padflex.meshing.formats.source import unreadable

HARMLESS = frozenset(
    """
    PARAM MDLPRM NLPARM NLSTEP TSTEP TSTEPNL EIGR EIGRL EIGB EIGC FREQ FREQ1 FREQ2 FREQ3 FREQ4 FREQ5 ITER
    FORCE FORCE1 FORCE2 MOMENT MOMENT1 MOMENT2 PLOAD PLOAD1 PLOAD2 PLOAD4 GRAV RFORCE ACCEL ACCEL1 LOAD LSEQ TEMP TEMPD
    DLOAD DAREA DELAY DPHASE RLOAD1 RLOAD2 TLOAD1 TLOAD2 TABLED1 TABLED2 TABLEM1 TABLEM2 TABLES1 TABDMP1
    MAT4 MAT5 MATT1 MATS1 CONM1 CONM2 CMASS1 CMASS2 PMASS NSM NSM1 NSMADD PLOTEL SPOINT SET1 SET3 SEQGP
    ASET ASET1 OMIT OMIT1 QSET QSET1 BSURF BSURFS BCRPARA
    """.split()  # noqa: SIM905
)


class _Line(NamedTuple):
    head: str  # a card's name, or a continuation's label
    fields: list[str]
    tail: str  # the label of the line that goes on from it


def _label(field: str) -> str:
    return field.lstrip("+*").strip()


def _line(text: str) -> _Line:
    """In small, large or free fields."""
    head = text.partition(",")[0].strip() if "," in text else text[:8].strip()
    count = 4 if head.startswith("*") or head.endswith("*") else 8
    if "," not in text:
        return _Line(head, [text[i : i + 64 // count].strip() for i in range(8, 72, 64 // count)], text[72:80])
    fields = [field.strip() for field in text.split(",")[1:]]
    tail = ""
    if len(fields) == count + 1 and not re.fullmatch(r"-?[\d.]+([-+ED]+\d+)?|THRU", fields[-1]):
        tail = fields.pop()
    return _Line(head, fields + [""] * (-len(fields) % count if fields else count), tail)


def cards(bulk: str) -> Iterator[list[str]]:
    """Each card's name and fields. A continuation follows its card, or is found by its label."""
    texts = (raw.partition("$")[0].rstrip().expandtabs(8).upper() for raw in bulk.split("\n"))
    lines = [_line(text) for text in texts if text]
    tails = Counter(_label(line.tail) for line in lines)
    chains: list[list[_Line]] = []
    displaced: dict[str, list[_Line]] = {}
    chain: list[_Line] = []
    for line in lines:
        if line.head.startswith("=") or any(field.startswith(("=", "*")) for field in line.fields):
            raise unreadable("repeats fields with = or *, which is not read. Write each card in full.")
        label = _label(line.head)
        if line.head[:1] not in ("", "+", "*"):
            chains.append(chain := [])
        elif label and tails[label] == 1 and not (chain and _label(chain[-1].tail) == label):
            displaced[label] = chain = []
        chain.append(line)
    for chain in chains:
        while (label := _label(chain[-1].tail)) in displaced:
            chain += displaced.pop(label)
        fields: list[str] = []
        for line in chain:  # a small line after a lone large one starts a new row of eight
            fields += [""] * (-len(fields) % 8 if len(line.fields) > 4 else 0) + line.fields
        yield [chain[0].head.rstrip("* "), *fields, *[""] * (16 - len(fields))]


def real(field: str) -> float:
    """Nastran may leave the E out of an exponent."""
    return float(re.sub(r"(?<=[\d.])([-+])", r"E\1", field.replace("D", "E")) or 0)
