"""Prints what VTK reads from an XDMF file, as JSON. It runs in a process of its own, because VTK
and h5py are linked against different builds of HDF5."""

import json
import sys

from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader
from vtkmodules.vtkIOXdmf3 import vtkXdmf3Reader


def last_grid(reader, path):
    reader.SetFileName(path)
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    reader.UpdateTimeStep(times[-1])
    grid = reader.GetOutputDataObject(0)
    while grid.IsA("vtkMultiBlockDataSet"):
        grid = grid.GetBlock(0)
    data = grid.GetPointData()
    arrays = map(data.GetArray, range(data.GetNumberOfArrays()))
    integrals = vtkIntegrateAttributes()
    integrals.SetInputData(grid)
    integrals.Update()
    volume = integrals.GetOutput().GetCellData().GetArray("Volume")
    return {
        "volume": volume.GetValue(0) if volume else None,
        "times": times,
        "cells": grid.GetNumberOfCells(),
        "points": vtk_to_numpy(grid.GetPoints().GetData()).tolist(),
        "arrays": {array.GetName(): vtk_to_numpy(array).tolist() for array in arrays},
    }


json.dump([last_grid(kind(), sys.argv[1]) for kind in (vtkXdmfReader, vtkXdmf3Reader)], sys.stdout)
