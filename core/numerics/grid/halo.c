#include "numerics/grid/subdomains.h"

#include "support/base/memory.h"

void kestrel_halo_init(KestrelHalo *halo, const KestrelCommunicator *comm) {
    *halo = (KestrelHalo){comm, .messages = g_array_new(FALSE, FALSE, sizeof(KestrelMessage)),
                          .tiles = g_array_new(FALSE, FALSE, sizeof(size_t))};
}

void kestrel_halo_clear(KestrelHalo *halo) {
    kestrel_doubles_free(halo->edges);
    kestrel_doubles_free(halo->inflow);
    g_array_unref(halo->messages);
    g_array_unref(halo->tiles);
}

void kestrel_halo_add(KestrelHalo *halo, KestrelMessage message, size_t tile) {
    g_array_append_val(halo->messages, message);
    g_array_append_val(halo->tiles, tile);
}

void kestrel_halo_exchange(const KestrelGrid *grid, double *u) {
    const KestrelHalo *halo = &grid->halo;
    const KestrelFaces *faces = &grid->faces;
    if (halo->edges) {
#pragma omp for schedule(static)
        for (guint f = 0; f < faces->batches->len; f++) {
            const KestrelFaceBatch *face = kestrel_faces_batch(faces, f);
            if (face->interface) {
                kestrel_faces_gather(faces, f, 0, u, halo->edges + face->outbox * faces->length);
            }
            if (face->interface && halo->inflow) {
                kestrel_subdomains_slope(
                    grid, f, u, halo->edges + (face->outbox + face->span.tiles) * faces->length);
            }
        }
    }
    if (halo->messages->len == 0) {
        return;
    }
#pragma omp master
    {
        KestrelMessage *messages = (KestrelMessage *)halo->messages->data;
        for (guint i = 0; i < halo->messages->len; i++) {
            messages[i].data = (halo->edges ? halo->edges : u) +
                               g_array_index(halo->tiles, size_t, i) * faces->length;
        }
        kestrel_comm_exchange(halo->comm, messages, (int)halo->messages->len);
    }
#pragma omp barrier
}
