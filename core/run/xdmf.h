/* XDMF, which tells ParaView and VisIt how to read files of fields. */
#ifndef KESTREL_RUN_XDMF_H
#define KESTREL_RUN_XDMF_H

#include "simulation/simulation.h"

/* Describes `count` files, at these times, that hold `fields` (ends with NULL). The names of the
 * files are relative to the XDMF file. Free with g_free. */
char *kestrel_xdmf_text(const KestrelSimulation *simulation, const char *const *fields,
                        const char *const *files, const double *times, size_t count);

#endif
