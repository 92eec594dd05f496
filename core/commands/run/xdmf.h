/* XDMF, which tells ParaView and VisIt how to read files of fields. */
#ifndef KESTREL_RUN_XDMF_H
#define KESTREL_RUN_XDMF_H

#include "numerics/simulation/simulation.h"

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
