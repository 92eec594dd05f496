/* What the pieces of a grid see of each other: the edges of subdomains, or the planes of a box. */
#ifndef KESTREL_GRID_HALO_H
#define KESTREL_GRID_HALO_H

#include "numerics/grid/faces.h"
#include "support/parallel/communicator.h"

typedef struct {
    const KestrelCommunicator *comm;
    double *edges;      /* the values on the edges of subdomains, or NULL */
    size_t ghost_tiles; /* of other ranks. They follow this rank's own in every buffer. */
    GArray *messages;   /* of KestrelMessage, sent or received before each stage */
    GArray *tiles;      /* of size_t: where each message starts, in `edges` or else in the buffer */
    /* For a system of second order, a face in `edges` is followed by its derivatives along x or r.
     * This has the same layout, and holds what the coupling adds. */
    double *inflow;
} KestrelHalo;

void kestrel_halo_init(KestrelHalo *halo, const KestrelCommunicator *comm);
void kestrel_halo_clear(KestrelHalo *halo);
void kestrel_halo_add(KestrelHalo *halo, KestrelMessage message, size_t tile);
/* Fills the edges from `u`, or the ghost tiles of `u`. Every thread of a parallel region calls it.
 */
void kestrel_halo_exchange(const KestrelGrid *grid, double *u);

#endif
