/* A line: the fields depend on x alone. */
#include "numerics/grid/subdomains.h"

static gboolean cut(KestrelGrid *grid, const gint64 *points G_GNUC_UNUSED,
                    size_t count G_GNUC_UNUSED, GError **error G_GNUC_UNUSED) {
    kestrel_subdomains_cut(grid, MIN(KESTREL_BATCH_TILES, grid->partition.blocks), 1);
    return TRUE;
}

const KestrelGeometryType kestrel_line = {
    .id = KESTREL_LINE,
    .name = "line",
    .coordinates = {"x"},
    .axes = 1,
    .symmetry = KESTREL_PLANAR,
    .asymmetry = "depends on y or z, but on a line fields depend on x alone; use a shell or a box",
    .tiling = &kestrel_subdomains,
    .cut = cut,
    .differentiate = kestrel_subdomains_differentiate,
};
