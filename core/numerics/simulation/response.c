#include "numerics/simulation/response.h"

#include "numerics/simulation/private.h"
#include <cblas.h>
#include <string.h>

enum { INPUTS = KESTREL_FACE_INPUTS };

typedef struct {
    Equations equations;
    size_t count;            /* doubles in the face's tiles */
    double *input[INPUTS];   /* NULL for one that the face does not read */
    double *forced, *result; /* what comes out without any input, and what an input adds to that */
} Probe;

const KestrelGrid *kestrel_simulation_grid(const KestrelSimulation *simulation) {
    return simulation->grid;
}

static size_t offset_of(const KestrelGrid *grid, size_t point) {
    return point / KESTREL_LANES * grid->length + point % KESTREL_LANES;
}

/* Clears the inputs afterwards. */
static void respond(const Probe *probe) {
    kestrel_surface_apply(&probe->equations, probe->equations.sim->problem.start_time);
    for (size_t i = 0; i < probe->count; i++) {
        probe->result[i] = probe->input[KESTREL_FACE_RATE][i] - probe->forced[i];
    }
    for (int i = 0; i < INPUTS; i++) {
        if (probe->input[i]) {
            memset(probe->input[i], 0, probe->count * sizeof(double));
        }
    }
}

/* Returns the index of each point of the face in `responses`, with its angle φ; or -1. */
static int *add_responses(const Probe *probe, GArray *responses, double *phi) {
    const KestrelGrid *grid = probe->equations.sim->grid;
    const KestrelFaceBatch *face = kestrel_faces_batch(&grid->faces, probe->equations.batch);
    int *owner = g_new0(int, (size_t)face->span.tiles *KESTREL_LANES);
    for (int p = 0; p < face->span.tiles * KESTREL_LANES; p++) {
        const KestrelFacePoint *point =
            kestrel_faces_point(&grid->faces, face->span.first * KESTREL_LANES + p);
        int index[3];
        double x[3];
        kestrel_grid_site(grid, point->point, index, x);
        if (point->area > 0 && index[2] == 0) {
            const KestrelFaceResponse response = {
                index[0], index[1], g_new0(double, (size_t)INPUTS * grid->size * grid->size)};
            g_array_append_val(responses, response);
        }
        owner[p] = point->area > 0 ? (int)responses->len - 1 : -1;
        phi[p] = index[2] ? kestrel_grid_coordinate(grid, 2, index[2]) : 0;
    }
    return owner;
}

/* Turns the inputs, or with `count` 1 a result, about the z axis. */
static void turn(const KestrelLayout *layout, double phi, int count, double *values) {
    const int n = kestrel_layout_size(layout);
    const double rotation[3][3] = {{cos(phi), -sin(phi), 0}, {sin(phi), cos(phi), 0}, {0, 0, 1}};
    for (int i = 0; i < count; i++) {
        kestrel_layout_transform(layout, rotation, values + i * n, values + i * n);
    }
    if (count > 1) {
        double *gradient = values + KESTREL_FACE_GRADIENT * n;
        cblas_drot(n, gradient, 1, gradient + n, 1, cos(phi), -sin(phi));
    }
}

/* Whether the matrices also predict the answer to data that differ from point to point. */
static gboolean predicts(const Probe *probe, const GArray *responses, const int *owner,
                         const double *phi) {
    const KestrelSimulation *sim = probe->equations.sim;
    const double *scale = kestrel_model_scales(sim->model);
    const int n = sim->grid->size;
    const size_t points = probe->count / n;
    g_autofree double *expected = g_new0(double, points *n);
    for (size_t p = 0; p < points && owner[p] >= 0; p++) {
        double data[INPUTS * KESTREL_MAX_COMPONENTS];
        for (int i = 0; i < INPUTS * n; i++) {
            data[i] = sin(pow(i + 3.7 * (double)p, 2)) * scale[i % n] /
                      (i < n ? 1 : sim->model->scale_length);
        }
        cblas_dgemv(CblasRowMajor, CblasNoTrans, n, INPUTS * n, 1,
                    g_array_index(responses, KestrelFaceResponse, owner[p]).matrix, INPUTS * n,
                    data, 1, 0, expected + p * n, 1);
        turn(sim->grid->layout, phi[p], 1, expected + p * n);
        turn(sim->grid->layout, phi[p], INPUTS, data);
        for (int i = 0; i < INPUTS; i++) {
            if (probe->input[i]) {
                cblas_dcopy(n, data + i * n, 1, probe->input[i] + offset_of(sim->grid, p),
                            KESTREL_LANES);
            }
        }
    }
    respond(probe);
    double size = 0;
    double gap = 0;
    for (size_t i = 0; i < points * n && owner[i / n] >= 0; i++) {
        size = fmax(size, fabs(expected[i]) / scale[i % n]);
        gap = fmax(gap, fabs(expected[i] -
                             probe->result[offset_of(sim->grid, i / n) + i % n * KESTREL_LANES]) /
                            scale[i % n]);
    }
    return gap <= 1e-7 * size;
}

static gboolean probe_face(const KestrelSimulation *sim, size_t face, GArray *responses) {
    const KestrelGrid *grid = sim->grid;
    const KestrelFaceBatch *own = kestrel_faces_batch(&grid->faces, face);
    const KestrelBatch batch = kestrel_surface_batch(sim, face, 0);
    const size_t count = batch.tiles * grid->length;
    g_autofree double *memory = g_new0(double, 3 * count);
    Probe probe = {{sim, &sim->surface, face, .work = sim->work, .approximate = TRUE},
                   count,
                   {kestrel_surface_state(sim, face, sim->work), (double *)batch.gradient[0],
                    (double *)batch.gradient[1], (double *)batch.gradient[2], sim->work->face_rate},
                   memory,
                   memory + count};
    probe.equations.u = probe.input[KESTREL_FACE_VALUE];
    if (own->interface || !kestrel_surface_acts(&probe.equations)) {
        return TRUE;
    }
    /* The first call only clears what other faces have left. */
    respond(&probe);
    respond(&probe);
    memcpy(probe.forced, probe.result, count * sizeof(double));
    double *phi = memory + 2 * count;
    g_autofree int *owner = add_responses(&probe, responses, phi);
    const int n = grid->size;
    const double *scale = kestrel_model_scales(sim->model);
    for (int column = 0; column < INPUTS * n; column++) {
        if (!probe.input[column / n]) {
            continue;
        }
        for (int t = 0; t < batch.tiles; t++) {
            kestrel_lanes_fill(probe.input[column / n] + t * grid->length +
                                   column % n * KESTREL_LANES,
                               1, scale + column % n);
        }
        respond(&probe);
        for (size_t p = 0; p < count / n && owner[p] >= 0; p++) {
            if (phi[p] == 0) {
                cblas_daxpy(n, 1 / scale[column % n], probe.result + offset_of(grid, p),
                            KESTREL_LANES,
                            g_array_index(responses, KestrelFaceResponse, owner[p]).matrix + column,
                            INPUTS * n);
            }
        }
    }
    return predicts(&probe, responses, owner, phi);
}

static void clear_response(void *response) {
    g_free(((KestrelFaceResponse *)response)->matrix);
}

GArray *kestrel_simulation_responses(KestrelSimulation *simulation, GError **error) {
    g_autoptr(GArray) responses = g_array_new(FALSE, FALSE, sizeof(KestrelFaceResponse));
    g_array_set_clear_func(responses, clear_response);
    for (size_t face = 0; face < simulation->surface.batches; face++) {
        if (!probe_face(simulation, face, responses)) {
            kestrel_refuse(
                kestrel_config_section(simulation->config, "run"), "plugins", error,
                "`modes` needs a boundary condition that is linear, acts point by point, "
                "and is symmetric about the z axis, and this one is not; measure growth with "
                "`kestrel run`");
            return NULL;
        }
    }
    return g_steal_pointer(&responses);
}
