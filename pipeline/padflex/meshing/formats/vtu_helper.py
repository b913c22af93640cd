"""The program that reads a VTU file with VTK. It has a process of its own, because a damaged file can crash VTK.

A request names a folder that holds part.vtu, and part.npz is written there.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def convert(request: dict[str, str]) -> dict[str, str]:
    """An empty reply on success, and otherwise VTK's `error`."""
    folder = Path(request["folder"])
    messages = vtkStringOutputWindow()
    reader = vtkXMLUnstructuredGridReader()
    vtkOutputWindow.SetInstance(messages)
    reader.SetFileName(str(folder / "part.vtu"))
    reader.Update()
    grid: Any = reader.GetOutput()
    if error := re.search(r"ERROR.*\n.*?\): (.*)", messages.GetOutput()):
        return {"error": error[1].replace(str(folder / "part.vtu"), "it")}
    if not grid.GetNumberOfCells():
        return {"error": "it has no cells"}
    arrays = {
        "points": vtk_to_numpy(grid.GetPoints().GetData()),
        "starts": vtk_to_numpy(grid.GetCells().GetOffsetsArray()),
        "nodes": vtk_to_numpy(grid.GetCells().GetConnectivityArray()),
        "types": np.array([grid.GetCellType(cell) for cell in range(grid.GetNumberOfCells())]),
    }
    names: list[str] = []
    for kind, data in (("cell", grid.GetCellData()), ("point", grid.GetPointData())):
        for array in filter(None, map(data.GetArray, range(data.GetNumberOfArrays()))):
            arrays[f"array{len(names)}"] = vtk_to_numpy(array)
            names.append(f"{kind}:{array.GetName()}")
    np.savez(folder / "part.npz", allow_pickle=False, names=np.array(names, dtype=str), **arrays)
    return {}


def answerer() -> Callable[[dict[str, str]], dict[str, str]]:
    return convert
