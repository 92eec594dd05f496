/* The energy E = ∫ S δu δu √g d³x, and the two sides of its balance
 *
 *     dE/dt = ∫ C δu δu √g d³x − ∮ n_k S A^k δu δu √g dA,
 *
 * from which the growth rate follows without differencing E (e:taudef of the paper). */
#include <kestrel/diagnostic.h>
#include <kestrel/table.h>

#include <string.h>

enum { ENERGY, SOURCE, FLUX, PARTS };
enum { PERTURBATION, BACKGROUND, GAUGE, VOLUME, PLACE, FIELDS };

/* A stationary C is kept while it takes less than this, over all ranks, even uncompressed. */
static const double TABLE_BUDGET = 64e6;
/* C comes from central differences, which are no better than this. */
static const double TABLE_TOLERANCE = 1e-10;

typedef struct {
    const KestrelModel *model;
    int size, twice, parts;
    gboolean plain;
    const KestrelField *inside[FIELDS], *outside[FIELDS]; /* PLACE: coordinates, and the normal */
    KestrelTable **tables;
    double **products;
    size_t batches;
    KestrelColumn columns[KESTREL_MAX_PARTS + 5];
    GStringChunk *texts;
} Energy;

static void destroy(void *self) {
    Energy *e = self;
    for (size_t b = 0; e->tables && b < e->batches; b++) {
        kestrel_table_free(e->tables[b]);
        g_aligned_free(e->products[b]);
    }
    g_free(e->tables);
    g_free(e->products);
    g_string_chunk_free(e->texts);
    g_free(e);
}

static const char *join(Energy *e, const char *head, const char *tail) {
    g_autofree char *text = g_strconcat(head, tail, NULL);
    return g_string_chunk_insert(e->texts, text);
}

static void name_columns(Energy *e, const KestrelTraits *traits) {
    KestrelColumn *column = e->columns;
    *column++ = (KestrelColumn){
        "energy", KESTREL_COLUMN_ENERGY,
        e->plain
            ? join(e,
                   e->twice
                       ? "a plain norm (the sum of squares of the components, and of the gradients "
                         "of those that are differentiated twice), as there is no symmetrizer: "
                       : "a plain norm (the sum of squares of the components), as there is no "
                         "symmetrizer: ",
                   traits->no_symmetrizer)
            : NULL};
    for (; e->parts < KESTREL_MAX_PARTS && traits->parts[e->parts]; e->parts++) {
        *column++ = (KestrelColumn){join(e, "energy_", traits->parts[e->parts])};
    }
    if (!e->plain) {
        *column++ = (KestrelColumn){"energy_source"};
        *column++ = (KestrelColumn){"energy_flux"};
    }
    *column =
        (KestrelColumn){"growth_rate_integral", KESTREL_COLUMN_RATE,
                        e->plain ? "the integral needs a symmetrizer, and there is none" : NULL};
}

static void *create(const KestrelSection *section G_GNUC_UNUSED, KestrelSimulation *simulation,
                    GError **error) {
    static const char *const names[FIELDS] = {"perturbation", "background", "gauge", "volume",
                                              "coordinates"};
    const KestrelProblem *problem = kestrel_simulation_problem(simulation);
    Energy *e = g_new0(Energy, 1);
    e->texts = g_string_chunk_new(256);
    e->model = kestrel_simulation_model(simulation);
    e->size = kestrel_layout_size(kestrel_model_fields(e->model));
    e->twice = kestrel_layout_twice(kestrel_model_fields(e->model));
    e->plain = kestrel_model_traits(e->model)->no_symmetrizer != NULL;
    name_columns(e, kestrel_model_traits(e->model));
    gboolean ok = TRUE;
    for (int i = 0; ok && i < FIELDS; i++) {
        e->inside[i] = kestrel_simulation_field(simulation, names[i], error);
        e->outside[i] = kestrel_simulation_field(
            simulation, join(e, "surface.", i == PLACE ? "normal" : names[i]), error);
        ok = e->inside[i] && e->outside[i];
    }
    const double per_point = 4.0 * e->size * (e->size + 3);
    const double points = (double)problem->shape[0] * problem->shape[1] * problem->shape[2];
    if (ok && !e->plain && (kestrel_model_symmetries(e->model) & KESTREL_STATIONARY) &&
        per_point * points < TABLE_BUDGET) {
        e->batches = problem->batches;
        e->tables = g_new0(KestrelTable *, e->batches);
        e->products = g_new0(double *, e->batches);
        ok = kestrel_simulation_reserve(
            simulation, per_point * (double)e->inside[VOLUME]->tiles * KESTREL_LANES, error);
    }
    if (!ok) {
        destroy(e);
        return NULL;
    }
    return e;
}

/* C as a triangular matrix with the same quadratic form. */
static KestrelTable *tabulate(const Energy *e, const KestrelBatch *batch) {
    const int n = e->size;
    const size_t length = (size_t)n * n * KESTREL_LANES;
    double *units = g_aligned_alloc0((batch->tiles + 1) * length, sizeof(double), 64);
    for (int i = 0; i < n * KESTREL_LANES; i++) {
        units[i / KESTREL_LANES * n * KESTREL_LANES + i] = 1;
    }
    for (int t = 0; t < batch->tiles; t++) {
        double *C = units + (t + 1) * length;
        kestrel_model_energy_source_tile(e->model, batch->time,
                                         kestrel_field_tile(e->inside[PLACE], batch->first + t), n,
                                         units, C);
        for (int row = 0; row < n; row++) {
            for (int i = 0; i < row * KESTREL_LANES; i++) {
                double *upper = &C[row * n * KESTREL_LANES + i];
                C[(i / KESTREL_LANES * n + row) * KESTREL_LANES + i % KESTREL_LANES] += *upper;
                *upper = 0;
            }
        }
    }
    KestrelTable *table =
        kestrel_table_new(e->model, batch->tiles, units + length, TABLE_TOLERANCE);
    g_aligned_free(units);
    return table;
}

static KestrelArguments arguments_at(const KestrelField *const *fields, size_t tile) {
    return (KestrelArguments){.u = kestrel_field_tile(fields[BACKGROUND], tile),
                              .gauge = kestrel_field_tile(fields[GAUGE], tile),
                              .w = kestrel_field_tile(fields[PERTURBATION], tile),
                              .part = KESTREL_WHOLE};
}

static void add_source(Energy *e, const KestrelBatch *batch, KestrelTotals *totals) {
    const size_t length = (size_t)e->size * KESTREL_LANES;
    const double *w = kestrel_field_tile(e->inside[PERTURBATION], batch->first);
    if (e->tables && !e->tables[batch->index]) {
        e->tables[batch->index] = tabulate(e, batch);
        e->products[batch->index] = g_aligned_alloc(batch->tiles * length, sizeof(double), 64);
    }
    if (e->tables) {
        kestrel_table_apply(e->tables[batch->index], w, FALSE, e->products[batch->index]);
    }
    for (int t = 0; t < batch->tiles; t++) {
        KESTREL_TILE(Cw);
        if (!e->tables) {
            kestrel_model_energy_source_tile(e->model, batch->time,
                                             kestrel_field_tile(e->inside[PLACE], batch->first + t),
                                             1, w + t * length, Cw);
        }
        totals->sum[SOURCE] += kestrel_tile_product(
            kestrel_field_tile(e->inside[VOLUME], batch->first + t), e->size, w + t * length,
            e->tables ? e->products[batch->index] + t * length : Cw);
    }
}

static void volume(void *self, const KestrelBatch *batch, KestrelTotals *totals) {
    Energy *e = self;
    const double *unit = kestrel_model_units(e->model, kestrel_model_fields(e->model));
    for (size_t tile = batch->first; tile < batch->first + batch->tiles; tile++) {
        KestrelArguments arguments = arguments_at(e->inside, tile);
        const double *weight = kestrel_field_tile(e->inside[VOLUME], tile);
        for (int c = 0; e->plain && c < e->size; c++) {
            const double *w = arguments.w + c * KESTREL_LANES;
            totals->sum[ENERGY] += kestrel_tile_product(weight, 1, w, w) / (unit[c] * unit[c]);
        }
        for (int i = 0; i < 3 * e->twice; i++) {
            const double *w =
                batch->gradient[i % 3] + ((tile - batch->first) * e->size + i / 3) * KESTREL_LANES;
            const double scale = kestrel_model_length(e->model) / unit[i / 3];
            totals->sum[ENERGY] += kestrel_tile_product(weight, 1, w, w) * scale * scale;
        }
        for (int part = 0; !e->plain && part < MAX(e->parts, 1); part++) {
            KESTREL_TILE(Sw);
            arguments.part = e->parts ? part : KESTREL_WHOLE;
            kestrel_model_evaluate_tile(e->model, KESTREL_KERNEL_SYMMETRIZER, &arguments, Sw);
            const double energy = kestrel_tile_product(weight, e->size, arguments.w, Sw);
            totals->sum[ENERGY] += energy;
            totals->sum[PARTS + part] += energy;
        }
    }
    if (!e->plain) {
        add_source(e, batch, totals);
    }
}

static void surface(void *self, const KestrelBatch *batch, KestrelTotals *totals) {
    const Energy *e = self;
    for (size_t tile = batch->first; !e->plain && tile < batch->first + batch->tiles; tile++) {
        KESTREL_TILE(Aw);
        KESTREL_TILE(Sw);
        KestrelArguments arguments = arguments_at(e->outside, tile);
        kestrel_model_evaluate_tile(e->model, KESTREL_KERNEL_SYMMETRIZER, &arguments, Sw);
        arguments.normal = kestrel_field_tile(e->outside[PLACE], tile);
        kestrel_model_principal_tile(e->model, &arguments, Aw);
        totals->sum[FLUX] +=
            kestrel_tile_product(kestrel_field_tile(e->outside[VOLUME], tile), e->size, Sw, Aw);
    }
}

static void finish(const void *self, const KestrelTotals *totals, double *values) {
    const Energy *e = self;
    const double *sum = totals->sum;
    *values++ = sum[ENERGY];
    if (e->plain) {
        *values = NAN;
        return;
    }
    memcpy(values, sum + PARTS, (size_t)e->parts * sizeof(double));
    values[e->parts] = sum[SOURCE];
    values[e->parts + 1] = sum[FLUX];
    values[e->parts + 2] = sum[ENERGY] > 0 ? (sum[SOURCE] - sum[FLUX]) / (2 * sum[ENERGY]) : NAN;
}

static const KestrelColumn *columns(const void *self) {
    return ((const Energy *)self)->columns;
}

static const KestrelDiagnostic methods = {
    .columns = columns, .volume = volume, .surface = surface, .finish = finish};

KESTREL_PLUGIN(KESTREL_DIAGNOSTIC, methods, .name = "energy",
               .summary = "The energy norm, its sub-norms, its source and flux, and the exact "
                          "integral for the growth rate",
               .needs = "perturbation, background, gauge, volume, coordinates, "
                        "surface.perturbation, surface.background, surface.gauge, surface.volume, "
                        "surface.normal",
               .create = create, .destroy = destroy);
