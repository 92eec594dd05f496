/* Fields in an HDF5 file: FIELD/COMPONENT is a dataset with the shape of the grid.
 * All of this is collective. */
#ifndef KESTREL_RUN_FIELDS_FILE_H
#define KESTREL_RUN_FIELDS_FILE_H

#include "io/storage/hdf5.h"
#include "numerics/simulation/simulation.h"

/* The names of a field's components: the formulation's, x y z, or numbers. Free with g_strfreev. */
char **kestrel_component_names(const KestrelField *field);

/* The points for a picture, as triples: VTK's XDMF 3 reader takes no separate x, y and z. */
#define KESTREL_MESH "/mesh"

/* `file` is NULL on all ranks but 0. */
gboolean kestrel_fields_write(KestrelSimulation *simulation, const char *name, KestrelHdf5 *file,
                              GError **error);
/* The geometry, the axes, the coordinates and the mesh. */
gboolean kestrel_fields_write_grid(KestrelSimulation *simulation, KestrelHdf5 *file,
                                   GError **error);

/* Refuses, by name, a component that only one side has or that has another shape. Not collective.
 */
gboolean kestrel_fields_check_state(const KestrelSimulation *simulation, KestrelHdf5 *file,
                                    GError **error);
/* Every rank has the file open. */
gboolean kestrel_fields_read_state(KestrelSimulation *simulation, KestrelHdf5 *file,
                                   GError **error);

/* ---- XDMF, which tells ParaView and VisIt how to read such files. For rank 0. ---- */

/* The cells of a grid in three dimensions, which all XDMF files in a folder share. It is written if
 * it is missing. */
#define KESTREL_XDMF_CELLS "cells.h5"

/* Describes `count` files of an output folder, at these times, that hold `fields` (ends with NULL).
 */
gboolean kestrel_xdmf_write(const char *folder, const char *name,
                            const KestrelSimulation *simulation, const char *const *fields,
                            const char *const *files, const double *times, size_t count,
                            GError **error);

#endif
