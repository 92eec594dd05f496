#include "commands/modes/eigenfunction.h"

#include "numerics/model/private.h"
#include <cblas.h>

double *kestrel_eigenfunction_new(const KestrelResolution *own, int part,
                                  const double complex *vector) {
    const KestrelSector *sector = own->parts[part].block->sector;
    const KestrelModel *model = kestrel_coefficients_model(own->radial->coefficients);
    const size_t places = (size_t)own->radial->points * sector->samples;
    const size_t size = places * model->size;
    g_autofree double complex *values = g_new(double complex, size);
    for (size_t i = 0; i < places; i++) {
        double complex components[KESTREL_MAX_COMPONENTS];
        kestrel_sector_expand(sector,
                              sector->sample + i % sector->samples * model->size * sector->columns,
                              vector + i / sector->samples * sector->fields, components);
        cblas_zcopy(model->size, components, 1, values + i, (int)places);
    }
    const double *unit = kestrel_model_units(model, model->fields);
    double complex largest = 0;
    for (size_t i = 0; i < size; i++) {
        const double complex value = values[i] / unit[i / places];
        largest = cabs(value) > (1 + 1e-6) * cabs(largest) ? value : largest;
    }
    double *function = g_new(double, 2 * size);
    for (size_t i = 0; i < size; i++) {
        function[i] = creal(values[i] / largest);
        function[size + i] = cimag(values[i] / largest);
    }
    return function;
}

double *kestrel_eigenfunction_resample(const KestrelModesPlan *plan, const double *function,
                                       int members, int from, int to, const double *axis) {
    const size_t rows = 2 * (size_t)plan->components;
    if (from == to) {
        return g_memdup2(function, rows * from * members * sizeof *function);
    }
    g_auto(KestrelInstance) method =
        kestrel_instance(plan->config, kestrel_listed_module(plan->config, KESTREL_DISCRETIZATION));
    kestrel_instance_start(&method, NULL, NULL);
    g_autofree double *weights = g_new0(double, (size_t)to *from);
    const int each = to / plan->subdomains;
    for (int i = 0; i < to; i++) {
        /* Only a line is periodic, and it has one survey. */
        const double *first = axis + i - i % each;
        const KestrelAxis own = {from / plan->subdomains, first[0], first[each - 1]};
        ((const KestrelDiscretization *)method.plugin->methods)
            ->interpolate(method.self, &own, axis[i],
                          weights + (size_t)i * from + i / each * own.points);
    }
    double *result = g_new(double, rows *to *members);
    for (size_t row = 0; row < rows; row++) {
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, to, members, from, 1, weights, from,
                    function + row * from * members, members, 0, result + row * to * members,
                    members);
    }
    return result;
}

int kestrel_eigenfunction_dominant_j(const KestrelResolution *own, int part,
                                     const double complex *vector) {
    const KestrelSector *sector = own->parts[part].block->sector;
    double share[KESTREL_MAX_J + 1] = {0};
    for (int a = 0; a < sector->fields; a++) {
        share[sector->j[a]] +=
            pow(cblas_dznrm2(own->radial->points, vector + a, sector->fields), 2);
    }
    return (int)cblas_idamax(KESTREL_MAX_J + 1, share, 1);
}

/* The constraints are evaluated on tiles: the background, and the real or the imaginary part of the
 * mode, each with its gradient, and then its second derivatives in one tile. */
enum { FIRST = KESTREL_FIRST_SLOTS, SLOTS = KESTREL_MAX_SLOTS };

typedef struct {
    _Alignas(64) double tile[2][FIRST + 1][KESTREL_MAX_COMPONENTS * KESTREL_LANES];
    _Alignas(64) double gauge[KESTREL_MAX_COMPONENTS * KESTREL_LANES];
    double weight[KESTREL_LANES];
    int lanes;
    double constraints, fields;
} Norms;

static void add_constraints(const KestrelModel *model, Norms *norms) {
    KestrelArguments arguments[2] = {{.gauge = norms->gauge}};
    for (int i = 0; i < 2; i++) {
        arguments[i].u = norms->tile[i][0];
        arguments[i].ddu = norms->tile[i][FIRST];
        for (int k = 0; k < 3; k++) {
            arguments[i].du[k] = norms->tile[i][1 + k];
        }
    }
    KESTREL_TILE(values);
    kestrel_model_difference_tile(model, KESTREL_KERNEL_CONSTRAINTS, &arguments[0], &arguments[1],
                                  values);
    for (int c = 0; c < kestrel_layout_size(model->constraints); c++) {
        for (int lane = 0; lane < norms->lanes; lane++) {
            norms->constraints +=
                norms->weight[lane] *
                pow(values[c * KESTREL_LANES + lane] / model->constraint_scales.scale[c], 2);
        }
    }
    norms->lanes = 0;
}

static void add_node(const KestrelModel *model, const KestrelLocal *local,
                     const double complex mode[][KESTREL_MAX_COMPONENTS], double weight,
                     double length, Norms *norms) {
    for (int which = 0; which < 2; which++) {
        const int lane = norms->lanes++;
        norms->weight[lane] = weight;
        kestrel_lane_set(norms->gauge, lane, model->gauge_size, local->gauge);
        kestrel_lane_set(norms->tile[0][FIRST], lane, 6 * model->twice, local->ddu);
        for (int slot = 0; slot < kestrel_slots(model->fields); slot++) {
            const int order = kestrel_slot_order(slot);
            double *tile = norms->tile[1][MIN(slot, FIRST)] +
                           MAX(slot - FIRST, 0) * model->twice * KESTREL_LANES;
            if (order < 2) {
                kestrel_lane_set(norms->tile[0][slot], lane, model->size,
                                 slot ? local->du[slot - 1] : local->u);
            }
            for (int c = 0; c < (order < 2 ? model->size : model->twice); c++) {
                const double value = tile[c * KESTREL_LANES + lane] =
                    which ? cimag(mode[slot][c]) : creal(mode[slot][c]);
                norms->fields +=
                    weight * pow(value * pow(model->scale_length, MAX(order, 1)) /
                                     model->field_scales.scale[c] / (slot ? 1 : length),
                                 2);
            }
        }
    }
    if (norms->lanes == KESTREL_LANES) {
        add_constraints(model, norms);
    }
}

static void add_point(const KestrelRadial *radial, const KestrelSector *sector,
                      const double complex *vector, int point, Norms *norms) {
    const KestrelGrid *grid = kestrel_simulation_grid(radial->simulation);
    KestrelGridAxis *axis = kestrel_grid_axis(grid, 0, point);
    const int within = point % grid->partition.points;
    const double r = axis->x[within];
    const size_t fields = sector->fields;
    g_autofree double complex *slopes = g_new0(double complex, 3 * fields); /* U, U′ and U″ */
    cblas_zcopy(sector->fields, vector + point * fields, 1, slopes, 1);
    for (int order = 1; order < 3; order++) {
        const KestrelRow *row =
            kestrel_axis_row(axis, order == 1 ? KESTREL_DERIVATIVE : KESTREL_SECOND, within);
        for (int e = 0; e < row->count; e++) {
            cblas_daxpy(2 * sector->fields, row->value[e],
                        (const double *)(vector + (point - within + row->column[e]) * fields), 1,
                        (double *)(slopes + order * fields), 1);
        }
    }
    const size_t size = (size_t)sector->components * sector->columns;
    for (int node = 0; node < sector->nodes; node++) {
        double complex mode[SLOTS][KESTREL_MAX_COMPONENTS] = {0};
        double weight[3][SLOTS][SLOTS];
        kestrel_sector_chain(sector, node, r, weight);
        for (int i = 0; i < 3 * sector->slots; i++) {
            const int order = i / sector->slots;
            const int from = i % sector->slots;
            if (order + kestrel_slot_order(from) > kestrel_slot_order(sector->slots - 1)) {
                continue;
            }
            double complex part[KESTREL_MAX_COMPONENTS];
            kestrel_sector_expand(sector, sector->basis + (node * sector->slots + from) * size,
                                  slopes + order * fields, part);
            for (int slot = 0; slot < sector->slots; slot++) {
                cblas_daxpy(2 * sector->components, weight[order][slot][from], (double *)part, 1,
                            (double *)mode[slot], 1);
            }
        }
        const KestrelLocal *local =
            &kestrel_coefficients_at(radial->coefficients, r, sector->direction[node])->local;
        add_node(kestrel_coefficients_model(radial->coefficients), local, mode,
                 axis->weight[within] * sector->weight[node] * local->sqrt_g *
                     (sector->radial ? r * r : 1),
                 grid->domain.upper[0] - grid->domain.lower[0], norms);
    }
}

double kestrel_eigenfunction_violation(const KestrelResolution *own, int part,
                                       const double complex *vector) {
    const KestrelModel *model = kestrel_coefficients_model(own->radial->coefficients);
    if (!model->constraints) {
        return NAN;
    }
    Norms *norms = g_aligned_alloc0(1, sizeof *norms, 64);
    for (int point = 0; point < own->radial->points; point++) {
        add_point(own->radial, own->parts[part].block->sector, vector, point, norms);
    }
    add_constraints(model, norms);
    const double violation = sqrt(norms->constraints / norms->fields);
    g_aligned_free(norms);
    return violation;
}
