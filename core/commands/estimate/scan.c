#include "commands/estimate/scan.h"

#include <math.h>
#include <nlopt.h>

/* How many peaks of the lattice are climbed, the highest first. */
enum { CLIMBS = 4 };

typedef struct {
    const KestrelEstimateSetup *setup;
    const KestrelExtent *extent;
    int count[3];
    int size;
    KestrelSample *samples; /* [count 0][count 1][count 2] */
} Lattice;

static KestrelSample take_sample(const Lattice *lattice, KestrelDomainPoint place,
                                 unsigned wanted) {
    double event[4];
    double normal[3];
    kestrel_domain_point_event(lattice->extent, place, event, normal);
    return (KestrelSample){place, kestrel_rates_at(lattice->setup, event, normal, wanted)};
}

static void split_index(const Lattice *lattice, int i, int index[3]) {
    index[0] = i / (lattice->count[1] * lattice->count[2]);
    index[1] = i / lattice->count[2] % lattice->count[1];
    index[2] = i % lattice->count[2];
}

/* By more than rounding error, so that a flat rate is reported at the first place. */
static gboolean exceeds(double a, double b) {
    return isnan(b) ? !isnan(a) : a > b + 1e-11 * fabs(b);
}

static void keep_higher(KestrelSample *best, const KestrelSample *sample, KestrelRateKind kind) {
    if (!best->rates.fault &&
        (sample->rates.fault || exceeds(sample->rates.value[kind], best->rates.value[kind]))) {
        *best = *sample;
    }
}

static gboolean is_peak(const Lattice *lattice, int i, KestrelRateKind kind) {
    const double value = lattice->samples[i].rates.value[kind];
    int index[3];
    split_index(lattice, i, index);
    for (int k = 2, stride = 1; k >= 0; stride *= lattice->count[k--]) {
        for (int side = -1; side <= 1; side += 2) {
            if (index[k] + side >= 0 && index[k] + side < lattice->count[k] &&
                exceeds(lattice->samples[i + side * stride].rates.value[kind], value)) {
                return FALSE;
            }
        }
    }
    return !isnan(value);
}

/* The highest peak below `ceiling`, or -1. Peaks of one height are images under a symmetry. */
static int next_peak(const Lattice *lattice, KestrelRateKind kind, double ceiling) {
    int peak = -1;
    double height = NAN;
    for (int i = 0; i < lattice->size; i++) {
        const double value = lattice->samples[i].rates.value[kind];
        if (exceeds(ceiling, value) && exceeds(value, height) && is_peak(lattice, i, kind)) {
            peak = i;
            height = value;
        }
    }
    return peak;
}

typedef struct {
    const Lattice *lattice;
    KestrelRateKind kind;
    KestrelSample start;
    KestrelSample *best;
    int axis[3]; /* the coordinates that vary */
} Climb;

static double height_at(unsigned n, const double *x, double *gradient G_GNUC_UNUSED, void *user) {
    const Climb *climb = user;
    KestrelDomainPoint place = climb->start.place;
    for (unsigned i = 0; i < n; i++) {
        place.q[climb->axis[i]] = x[i];
    }
    const KestrelSample sample = take_sample(climb->lattice, place, 1U << climb->kind);
    keep_higher(climb->best, &sample, climb->kind);
    const double start = climb->start.rates.value[climb->kind];
    return isnan(sample.rates.value[climb->kind]) ? start - fabs(start)
                                                  : sample.rates.value[climb->kind];
}

/* Where eigenvalues cross, the largest has a valley, so its peaks are smooth and suit a method
 * that fits quadratics. */
static void climb_peak(const Lattice *lattice, int peak, KestrelRateKind kind,
                       KestrelSample *best) {
    const KestrelExtent *extent = lattice->extent;
    Climb climb = {lattice, kind, lattice->samples[peak], best};
    double x[3], lower[3], upper[3], step[3], tolerance[3];
    unsigned n = 0;
    for (int k = 0; k < 3; k++) {
        if (lattice->count[k] == 1) {
            continue;
        }
        /* Angles run on, across the poles and the seam. */
        const double margin = extent->radial && k > 0 ? G_PI : 0;
        climb.axis[n] = k;
        x[n] = climb.start.place.q[k];
        lower[n] = extent->lower.q[k] - margin;
        upper[n] = extent->upper.q[k] + margin;
        const double length = extent->upper.q[k] - extent->lower.q[k];
        const gboolean radius = extent->radial && k == 0;
        step[n] = (radius ? x[n] * log(upper[n] / lower[n]) : length) / (3.0 * lattice->count[k]);
        tolerance[n] = 1e-4 * step[n];
        n++;
    }
    if (n == 0) {
        return;
    }
    nlopt_opt optimizer = nlopt_create(NLOPT_LN_BOBYQA, n);
    nlopt_set_max_objective(optimizer, height_at, &climb);
    nlopt_set_lower_bounds(optimizer, lower);
    nlopt_set_upper_bounds(optimizer, upper);
    nlopt_set_initial_step(optimizer, step);
    nlopt_set_xtol_abs(optimizer, tolerance);
    nlopt_set_maxeval(optimizer, 100 * (int)n);
    /* However it ends, `best` holds the highest value that it met. */
    double height = 0;
    nlopt_optimize(optimizer, x, &height);
    nlopt_destroy(optimizer);
}

static KestrelSample maximize(const Lattice *lattice, KestrelRateKind kind) {
    KestrelSample best = lattice->samples[0];
    for (int i = 1; i < lattice->size; i++) {
        keep_higher(&best, &lattice->samples[i], kind);
    }
    double ceiling = INFINITY;
    for (int climb = 0; climb < CLIMBS && !best.rates.fault; climb++) {
        const int peak = next_peak(lattice, kind, ceiling);
        if (peak < 0) {
            break;
        }
        ceiling = lattice->samples[peak].rates.value[kind];
        climb_peak(lattice, peak, kind, &best);
    }
    return best;
}

static void fill_profile(const Lattice *lattice, KestrelScan *scan) {
    const int across = lattice->count[1] * lattice->count[2];
    scan->rows = lattice->count[0];
    scan->profile = g_new(KestrelSample, scan->rows);
    for (int row = 0; row < scan->rows; row++) {
        const KestrelSample *samples = lattice->samples + row * across;
        scan->profile[row] = samples[0];
        for (int i = 1; i < across; i++) {
            for (int kind = 0; kind < KESTREL_RATE_KINDS; kind++) {
                double *value = &scan->profile[row].rates.value[kind];
                *value = fmax(*value, samples[i].rates.value[kind]);
            }
        }
    }
}

KestrelScan *kestrel_scan_new(const KestrelJob *job, const KestrelEstimateSetup *setup,
                              const KestrelExtent *extent, int points, int across) {
    Lattice lattice = {setup, extent, {points, across, extent->radial ? 2 * across : across}, 1};
    for (int k = 0; k < 3; k++) {
        if (extent->lower.q[k] == extent->upper.q[k] || (k > 0 && extent->symmetric)) {
            lattice.count[k] = 1;
        }
        lattice.size *= lattice.count[k];
    }
    g_autofree KestrelSample *samples = g_new0(KestrelSample, lattice.size);
    lattice.samples = samples;
    const int row = lattice.size / lattice.count[0];
#pragma omp parallel for num_threads(CLAMP(job->threads, 1, lattice.size)) schedule(dynamic)
    for (int i = 0; i < lattice.size; i++) {
        int index[3];
        split_index(&lattice, i, index);
        samples[i] = take_sample(&lattice, kestrel_extent_sample(extent, lattice.count, index),
                                 1U << KESTREL_ESTIMATE | 1U << KESTREL_BOUND);
        if (row > 1 && i % row == 0) {
            kestrel_job_progress(job, (double)i / lattice.size, "sampling");
        }
    }

    KestrelScan *scan = g_new0(KestrelScan, 1);
    fill_profile(&lattice, scan);
#pragma omp parallel for num_threads(CLAMP(job->threads, 1, MIN(lattice.size, KESTREL_RATE_KINDS)))
    for (int kind = 0; kind < KESTREL_RATE_KINDS; kind++) {
        scan->best[kind] = maximize(&lattice, kind);
    }
    for (int kind = 0; kind < KESTREL_RATE_KINDS; kind++) {
        if (scan->best[kind].rates.fault) {
            scan->best[1 - kind] = scan->best[kind];
        }
    }
    return scan;
}

void kestrel_scan_free(KestrelScan *scan) {
    if (scan) {
        g_free(scan->profile);
        g_free(scan);
    }
}
