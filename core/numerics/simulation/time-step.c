/* The stable time step, from the spectral radius of the discrete operator. A Courant condition
 * alone misses the terms of lower order, which can set the limit. */
#include "numerics/simulation/private.h"

#include "numerics/model/characteristics.h"
#include <string.h>

static const double AMPLITUDE = 1e-7;
enum { WARM_UP = 16, WINDOW = 16, WINDOWS = 2, SAMPLES = 4 * KESTREL_LANES };

static double fastest_speed(const KestrelModel *model, const KestrelLocal *local,
                            const double normal[3]) {
    double speeds[KESTREL_MAX_COMPONENTS];
    int count = model->traits.speeds;
    if (count > 0) {
        const KestrelArguments arguments = {.u = local->u, .gauge = local->gauge, .normal = normal};
        kestrel_model_evaluate(model, KESTREL_KERNEL_SPEEDS, &arguments, speeds);
    } else {
        g_autofree double *matrix = g_new(double, (size_t)model->size * model->size);
        kestrel_model_principal(model, local, normal, matrix);
        count = kestrel_distinct_speeds(model->size, matrix, speeds);
    }
    double fastest = 0;
    for (int i = 0; i < count; i++) {
        fastest = fmax(fastest, fabs(speeds[i]));
    }
    return fastest;
}

/* Events that spread over the domain, with both ends of x or r. Returns that coordinate. */
static double sample_event(const KestrelSimulation *sim, int sample, double time, double event[4],
                           double normal[3]) {
    const KestrelDomain *domain = &sim->grid->domain;
    double x[3];
    for (int k = 0; k < 3; k++) {
        const double share = (double)(sample * (12 * k + 1) % SAMPLES) / (SAMPLES - 1);
        x[k] = domain->lower[k] + share * (domain->upper[k] - domain->lower[k]);
    }
    kestrel_domain_event(domain, sim->model, x[0], event, normal);
    event[0] = time;
    if (domain->geometry->axes > 1) {
        memcpy(event + 1, x, sizeof x);
    }
    return x[0];
}

/* The radius of advection at the background's fastest speed, on the samples: the largest along one
 * axis, or the sum over the axes. */
static double courant_radius(const KestrelSimulation *sim, double time, gboolean summed) {
    const KestrelGrid *grid = sim->grid;
    const KestrelDomain *domain = &grid->domain;
    double radius = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        KestrelLocal local;
        double normal[3];
        const double x = sample_event(sim, sample, time, local.event, normal);
        kestrel_model_spacetime(sim->model, local.event, &local.spacetime);
        const KestrelArguments arguments = {.spacetime = (const double *)&local.spacetime,
                                            .position = local.event + 1};
        kestrel_model_evaluate(sim->model, KESTREL_KERNEL_FIELDS, &arguments, local.u);
        kestrel_model_evaluate(sim->model, KESTREL_KERNEL_GAUGE, &arguments, local.gauge);
        int piece = 0;
        while (piece + 1 < domain->subdomains && x > domain->edges[piece + 1]) {
            piece++;
        }
        double here = 0;
        for (int k = 0; k < domain->geometry->axes; k++) {
            const double axis[3] = {k == 0, k == 1, k == 2};
            const double along =
                kestrel_grid_axis(grid, k, piece * grid->partition.points)->traits.radius *
                fastest_speed(sim->model, &local, k > 0 ? axis : normal);
            here = summed ? here + along : fmax(here, along);
        }
        radius = fmax(radius, here);
    }
    return radius;
}

/* A number in (−1, 1) that depends on the place alone. */
static double noise(size_t place) {
    guint64 x = place + 1;
    for (int round = 0; round < 3; round++) {
        x *= G_GUINT64_CONSTANT(0x9e3779b97f4a7c15);
        x ^= x >> 29U;
    }
    return ldexp((double)(x >> 11U), -52) - 1;
}

/* The spectral radius of F in each lane of a tile, from the growth of its powers. */
static double source_radius_of(const KestrelModel *model, const KestrelArguments *base, double *v) {
    const int length = model->size * KESTREL_LANES;
    const double *scale = kestrel_model_scales(model);
    KESTREL_TILE(image);
    double logarithm[KESTREL_LANES] = {0};
    for (int power = 0; power < WINDOW; power++) {
        kestrel_model_difference_tile(model, KESTREL_KERNEL_RHS, base, &(KestrelArguments){.u = v},
                                      image);
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            double size = 1e-100;
            for (int i = lane; i < length; i += KESTREL_LANES) {
                size = MAX(size, fabs(image[i]) / (scale[i / KESTREL_LANES] + fabs(base->u[i])));
            }
            for (int i = lane; i < length; i += KESTREL_LANES) {
                v[i] = image[i] / size;
            }
            logarithm[lane] += 2 * power >= WINDOW ? log(size) : 0;
        }
    }
    double radius = 0;
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        radius = fmax(radius, exp(2 * logarithm[lane] / WINDOW));
    }
    return radius;
}

/* The largest on the samples. */
static double source_radius(const KestrelSimulation *sim, double time) {
    const KestrelModel *model = sim->model;
    _Alignas(64) double tiles[7][KESTREL_MAX_COMPONENTS * KESTREL_LANES];
    const KestrelArguments base = {
        tiles[0], {tiles[1], tiles[2], tiles[3]}, tiles[4], .ddu = tiles[6]};
    double radius = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        KestrelLocal local;
        double normal[3];
        const int lane = sample % KESTREL_LANES;
        sample_event(sim, sample, time, local.event, normal);
        kestrel_model_local(model, local.event, &local);
        const double *point[] = {local.u, local.du[0], local.du[1], local.du[2], local.gauge};
        for (int i = 0; i < 5; i++) {
            kestrel_lane_set(tiles[i], lane, model->input_size[i], point[i]);
        }
        kestrel_lane_set(tiles[6], lane, 6 * model->twice, local.ddu);
        for (int c = 0; c < model->size; c++) {
            tiles[5][c * KESTREL_LANES + lane] =
                (kestrel_model_scales(model)[c] + fabs(local.u[c])) * noise((size_t)c);
        }
        if (lane == KESTREL_LANES - 1) {
            radius = fmax(radius, source_radius_of(model, &base, tiles[5]));
        }
    }
    return radius;
}

/* The iteration works on v = δu/(scale + |u|), which has the same eigenvalues. */
typedef struct {
    double *probe, *image, *base;
    double centre; /* 1 if the probe is the background plus δu, and 0 if it is δu */
    double shift;  /* what is added to L */
} Iteration;

static void set_probe(KestrelSimulation *sim, const Iteration *it, double factor) {
    const double *background = sim->volume.field[FIELD_BACKGROUND]->data;
    const double *scale = kestrel_model_scales(sim->model);
#pragma omp parallel for schedule(static) num_threads(sim->threads)
    for (size_t row = 0; row < sim->volume.tiles * sim->grid->size; row++) {
        const double least = scale[row % sim->grid->size];
        for (size_t i = row * KESTREL_LANES; i < (row + 1) * KESTREL_LANES; i++) {
            it->probe[i] =
                it->centre * background[i] + factor * (least + fabs(background[i])) * it->image[i];
        }
    }
}

/* Turns the right side in `image` into L v, and returns its root mean square. */
static double take_image(KestrelSimulation *sim, const Iteration *it) {
    const KestrelGrid *grid = sim->grid;
    const double *background = sim->volume.field[FIELD_BACKGROUND]->data;
    kestrel_totals_reset(sim);
#pragma omp parallel for schedule(static) num_threads(sim->threads)
    for (int slab = 0; slab < grid->partition.slabs; slab++) {
        const KestrelSpan span = kestrel_partition_slab(&grid->partition, slab);
        double squares[KESTREL_LANES] = {0};
        for (size_t row = span.first * grid->length; row < (span.first + span.tiles) * grid->length;
             row += KESTREL_LANES) {
            const double least =
                kestrel_model_scales(sim->model)[row % grid->length / KESTREL_LANES];
            const double *live = kestrel_grid_live(grid, row / grid->length);
            for (size_t lane = 0; lane < KESTREL_LANES; lane++) {
                const size_t i = row + lane;
                const double change = it->shift * (it->probe[i] - it->centre * background[i]);
                it->image[i] = (it->image[i] - it->base[i] + change * live[lane]) /
                               (AMPLITUDE * (least + fabs(background[i])));
                squares[lane] += it->image[i] * it->image[i];
            }
        }
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            kestrel_totals_of(sim, slab)->sum[0] += squares[lane];
        }
    }
    const double count =
        (double)grid->partition.pieces * (double)(grid->partition.piece_tiles * grid->length);
    return sqrt(kestrel_totals_combine(sim).sum[0] / count);
}

/* The mean growth of the powers of the operator plus a shift. Unlike an eigenvalue, it also sees
 * the transient growth of an operator that is far from normal. */
static double power_radius(KestrelSimulation *sim, double shift) {
    const KestrelGrid *grid = sim->grid;
    if (sim->face_background_gradient) {
        kestrel_simulation_make_ready(sim);
    }
    Iteration it = {.centre = !sim->problem.linearized, .shift = shift};
    double **const loans[] = {&it.probe, &it.image, &it.base};
    for (size_t i = 0; i < G_N_ELEMENTS(loans); i++) {
        *loans[i] = kestrel_simulation_borrow(sim);
    }
    Pass pass = {it.probe, .time = sim->problem.start_time, .approximate = TRUE, .out = it.base};
    kestrel_simulation_refresh(sim, pass.time);
    for (size_t i = 0; i < sim->volume.tiles * grid->length; i++) {
        it.image[i] =
            noise(grid->partition.first_piece * grid->partition.piece_tiles * grid->length + i);
    }
    set_probe(sim, &it, 0);
    kestrel_simulation_pass(sim, &pass);
    pass.out = it.image;

    double radius = 0;
    double logarithm = 0;
    double size = 1;
    for (int power = 1; power <= WARM_UP + WINDOWS * WINDOW && size > 0; power++) {
        set_probe(sim, &it, AMPLITUDE / size);
        kestrel_simulation_pass(sim, &pass);
        size = take_image(sim, &it);
        logarithm += power > WARM_UP ? log(size) : 0;
        if (power > WARM_UP && (power - WARM_UP) % WINDOW == 0) {
            radius = fmax(radius, exp(logarithm / WINDOW));
            logarithm = 0;
        }
    }
    for (size_t i = 0; i < G_N_ELEMENTS(loans); i++) {
        kestrel_buffers_return(&sim->buffers, loans[i]);
    }
    return radius;
}

double kestrel_simulation_stability_limit(KestrelSimulation *simulation, double from, double to) {
    const double start = simulation->problem.start_time;
    if (isnan(simulation->radius)) {
        const double courant = courant_radius(simulation, start, FALSE);
        simulation->radius = fmax(power_radius(simulation, 0), courant);
        if (simulation->scheme.elongated && simulation->stationary && simulation->radius > 0) {
            const double centre = simulation->radius / 2;
            simulation->reach = fmax(power_radius(simulation, centre), hypot(centre, courant));
        }
        if (!simulation->stationary) {
            simulation->start_courant = courant_radius(simulation, start, TRUE);
            simulation->start_source = source_radius(simulation, start);
        }
    }
    if (simulation->reach > 0) {
        return kestrel_scheme_limit(&simulation->scheme, simulation->radius, simulation->reach);
    }
    /* On a changing background, the radius grows with the speeds and with the terms of lower order.
     */
    double factor = 1;
    double addition = 0;
    for (int i = 0; !simulation->stationary && i <= 2; i++) {
        const double time = from + (to - from) * i / 2;
        if (simulation->start_courant > 0) {
            factor =
                fmax(factor, courant_radius(simulation, time, TRUE) / simulation->start_courant);
        }
        addition = fmax(addition, source_radius(simulation, time) - simulation->start_source);
    }
    return simulation->scheme.radius /
           fmax(factor * simulation->radius + addition, 1e-30 / simulation->model->scale_length);
}

double kestrel_simulation_time_step(KestrelSimulation *simulation, double from, double to) {
    const KestrelSection *run = kestrel_config_section(simulation->config, "run");
    return kestrel_has(run, "time_step")
               ? kestrel_get_real(run, "time_step")
               : kestrel_get_real(run, "time_step_safety") *
                     kestrel_simulation_stability_limit(simulation, from, to);
}
