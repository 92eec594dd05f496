#include "numerics/eigen/cover.h"

#include "numerics/eigen/disc.h"
#include "numerics/eigen/newton.h"
#include <math.h>

enum { MOST_DISCS = 400 };
/* Shares of |λ|: values this near are one; a real one may have this imaginary part; and a gap in
 * the cover is looked for down to this size. */
static const double SAME = 1e-6, NEARLY_REAL = 1e-3, FINEST = 0.01;

/* What is known of the operator on its first `limit` fields. */
typedef struct {
    int limit;
    GArray *discs;
    GPtrArray *pairs; /* by falling real part */
} Chart;

typedef struct {
    KestrelSpectrum spectrum;
    const KestrelBlockMatrix *matrix;
    const int *band;
    KestrelRegionOfPlane region;
    gboolean dense;
    Chart full, coarse;
    Chart *scout;       /* one of those two */
    GHashTable *solved; /* from each pair of the scout that has been found again, to what it gave */
    double margin;      /* twice the furthest that a rate has moved from the scout's */
} Cover;

static KestrelEigenpair *pair_at(const Chart *chart, guint i) {
    return chart->pairs->pdata[i];
}

/* Whether one disc holds all within `reach` of z. */
static gboolean is_known(const Chart *chart, double complex z, double reach) {
    for (guint i = 0; i < chart->discs->len; i++) {
        const KestrelDisc *disc = &g_array_index(chart->discs, KestrelDisc, i);
        if (cabs(z - disc->centre) + reach < disc->radius) {
            return TRUE;
        }
    }
    return FALSE;
}

/* The one after the `place` nearest. */
static KestrelEigenpair *nearest_in(const Chart *chart, double complex z, int place) {
    KestrelEigenpair *nearest = NULL;
    for (double beyond = -1; place-- >= 0; beyond = nearest ? cabs(nearest->value - z) : INFINITY) {
        nearest = NULL;
        for (guint i = 0; i < chart->pairs->len; i++) {
            const double distance = cabs(pair_at(chart, i)->value - z);
            nearest = distance > beyond && (!nearest || distance < cabs(nearest->value - z))
                          ? pair_at(chart, i)
                          : nearest;
        }
    }
    return nearest;
}

static int compare_rates(const void *a, const void *b) {
    const double lead =
        creal((*(KestrelEigenpair *const *)b)->value - (*(KestrelEigenpair *const *)a)->value);
    return (lead > 0) - (lead < 0);
}

static void add_disc(Cover *cover, Chart *chart, double complex centre, double complex target) {
    g_autoptr(GPtrArray) found = g_ptr_array_new();
    const KestrelDisc disc =
        cover->dense ? kestrel_disc_solve_all(cover->matrix, found)
                     : kestrel_disc_solve(cover->matrix, chart->limit, centre, target, found);
    for (guint i = 0; i < found->len; i++) {
        KestrelEigenpair *pair = found->pdata[i];
        const KestrelEigenpair *twin = nearest_in(chart, pair->value, 0);
        const double near = SAME * fmax(cabs(pair->value), cabs(pair->value - centre));
        if (is_known(chart, pair->value, near) ||
            (twin && cabs(twin->value - pair->value) <= near)) {
            kestrel_eigenpair_free(pair);
        } else {
            g_ptr_array_add(chart->pairs, pair);
        }
    }
    g_ptr_array_sort(chart->pairs, compare_rates);
    g_array_append_val(chart->discs, disc);
    cover->spectrum.failed |= chart->discs->len > MOST_DISCS || (cover->dense && disc.radius == 0);
}

/* Whether any point within `reach` of z may lie in the region, above the floor. */
static gboolean is_sought(const Cover *cover, double complex z, double reach) {
    const KestrelRegionOfPlane *region = &cover->region;
    const double size = cabs(z);
    const gboolean decays = creal(z) + reach < -SAME * size;
    return creal(z) + reach >= cover->spectrum.floor && cimag(z) + reach >= -NEARLY_REAL * size &&
           size - reach <= region->largest &&
           cimag(z) - reach <= fmax(region->frequency, creal(z) + reach) &&
           size + reach >= (decays ? region->decaying_smallest : region->smallest) &&
           (!decays || (cimag(z) - reach <= region->decaying_frequency &&
                        (region->angle >= G_PI || cimag(z * cexp(-I * region->angle)) <= reach)));
}

/* Raises `gap` to the largest point of a square that is sought and not known. */
static void find_gap(const Cover *cover, double complex centre, double half, double complex *gap) {
    const double reach = M_SQRT2 * half;
    if (cabs(centre) + reach <= cabs(*gap) || !is_sought(cover, centre, reach) ||
        is_known(cover->scout, centre, reach)) {
        return;
    }
    if (half > FINEST * fmax(cabs(centre),
                             cover->region.decaying_smallest / 100 + cover->region.smallest)) {
        for (int i = 0; i < 4; i++) {
            find_gap(cover, centre + half / 2 * CMPLX(i % 2 ? -1 : 1, i / 2 ? -1 : 1), half / 2,
                     gap);
        }
    } else if (cabs(centre) > cabs(*gap) && !is_known(cover->scout, centre, 0)) {
        *gap = centre;
    }
}

/* A disc is widest about a centre that is far from the spectrum, which mostly lies to the left. So
 * each gap is first tried from there, and then from nearby. */
static void fill_gaps(Cover *cover) {
    const double half = cover->region.largest;
    while (!cover->spectrum.failed) {
        double complex gap = 0;
        find_gap(cover, CMPLX(0, half), half, &gap);
        if (gap == 0) {
            return;
        }
        const gboolean wedge = cover->region.angle < G_PI;
        const double complex from =
            creal(gap) >= -2 * FINEST * cabs(gap) && wedge ? cabs(gap) * cexp(I * G_PI_4)
            : wedge ? 0.8 * cabs(gap) * cexp(I * (carg(gap) + G_PI_2) / 2)
                    : CMPLX(fmax(0.8 * creal(gap), 0) + 0.1 * cabs(gap), 0.8 * cimag(gap));
        add_disc(cover, cover->scout, from, gap);
        if (!is_known(cover->scout, gap, 0)) {
            add_disc(cover, cover->scout, gap, gap + FINEST * cabs(gap));
        }
    }
}

static gboolean deepen(KestrelSpectrum *spectrum) {
    Cover *cover = (Cover *)spectrum;
    if (spectrum->failed || spectrum->floor <= cover->region.last_floor) {
        return FALSE;
    }
    spectrum->floor =
        spectrum->floor > 0
            ? 0
            : fmax(cover->region.last_floor, fmin(cover->region.first_floor, 3 * spectrum->floor));
    fill_gaps(cover);
    return TRUE;
}

static const KestrelEigenpair *solve_fully(Cover *cover, double complex value,
                                           const double complex *vector) {
    KestrelEigenpair *pair = kestrel_newton_solve(cover->matrix, cover->band, value, vector);
    const KestrelEigenpair *twin = pair ? nearest_in(&cover->full, pair->value, 0) : NULL;
    if (twin && cabs(twin->value - pair->value) <= SAME * cabs(pair->value)) {
        kestrel_eigenpair_free(pair);
        return twin;
    }
    if (pair) {
        g_ptr_array_add(cover->full.pairs, pair);
        g_ptr_array_sort(cover->full.pairs, compare_rates);
    }
    return pair;
}

/* If it cannot be found again, it is listed as it is, to be judged by the next resolution. */
static const KestrelEigenpair *polish(Cover *cover, const KestrelEigenpair *guess) {
    const KestrelEigenpair *pair = g_hash_table_lookup(cover->solved, guess);
    pair = pair ? pair : solve_fully(cover, guess->value, guess->vector);
    if (!pair) {
        const size_t bytes = sizeof *guess->vector * cover->matrix->points * cover->matrix->fields;
        pair =
            g_memdup2(&(KestrelEigenpair){guess->value, .vector = g_memdup2(guess->vector, bytes)},
                      sizeof *pair);
        g_ptr_array_add(cover->full.pairs, (void *)pair);
        g_ptr_array_sort(cover->full.pairs, compare_rates);
    }
    g_hash_table_insert(cover->solved, (void *)guess, (void *)pair);
    return pair;
}

static const KestrelEigenpair *nearest(KestrelSpectrum *spectrum, double complex value,
                                       double reach, int place) {
    Cover *cover = (Cover *)spectrum;
    const gboolean scouted = cover->scout != &cover->full;
    Chart *chart = isfinite(reach) ? &cover->full : cover->scout;
    const KestrelEigenpair *pair = nearest_in(chart, value, place);
    double distance = pair ? cabs(pair->value - value) : INFINITY;
    if (scouted && isfinite(reach)) {
        pair = distance <= reach ? pair : solve_fully(cover, value, NULL);
        /* In a cluster, Newton's method may stray. A disc is affordable if it has every field. */
        if ((pair && cabs(pair->value - value) <= reach) ||
            cover->coarse.limit < cover->full.limit) {
            return pair;
        }
        chart = cover->scout;
        pair = nearest_in(chart, value, place);
        distance = pair ? cabs(pair->value - value) : INFINITY;
    }
    if (!is_known(chart, value, fmin(reach, distance))) {
        /* Not on the value itself, which may be an eigenvalue. */
        const double complex centre = value + 1e-3 * cabs(value);
        add_disc(cover, chart, centre,
                 centre + 2e-3 * cabs(value) + fmin(fmin(reach, distance), 0.1 * cabs(value)));
        pair = nearest_in(chart, value, place);
    }
    return pair && scouted ? polish(cover, pair) : pair;
}

static const KestrelEigenpair *listed(const Cover *cover, const Chart *chart, int place) {
    for (guint i = 0; i < chart->pairs->len; i++) {
        if (is_sought(cover, pair_at(chart, i)->value, 0) && place-- == 0) {
            return pair_at(chart, i);
        }
    }
    return NULL;
}

static const KestrelEigenpair *leading(KestrelSpectrum *spectrum, int place, double least) {
    Cover *cover = (Cover *)spectrum;
    const KestrelEigenpair *pair = listed(cover, &cover->full, place);
    for (int i = 0; cover->scout != &cover->full; i++) {
        const KestrelEigenpair *guess = listed(cover, cover->scout, i);
        if (!guess ||
            creal(guess->value) + cover->margin <= fmax(least, pair ? creal(pair->value) : least)) {
            break;
        }
        const double moved = fabs(creal(polish(cover, guess)->value - guess->value));
        cover->margin = fmax(cover->margin, fmin(2 * moved, 0.1 * cabs(guess->value)));
        pair = listed(cover, &cover->full, place);
    }
    return pair && creal(pair->value) > least ? pair : NULL;
}

static double gap_of(const KestrelSpectrum *spectrum, const KestrelEigenpair *pair,
                     double complex value) {
    const Chart *chart = &((const Cover *)spectrum)->full;
    const KestrelEigenpair *other = nearest_in(chart, value, nearest_in(chart, value, 0) == pair);
    return other ? cabs(other->value - value) : INFINITY;
}

static void list(const KestrelSpectrum *spectrum, GArray *values) {
    const Chart *chart = ((const Cover *)spectrum)->scout;
    for (guint i = 0; i < chart->pairs->len; i++) {
        if (cimag(pair_at(chart, i)->value) >= -NEARLY_REAL * cabs(pair_at(chart, i)->value)) {
            g_array_append_val(values, pair_at(chart, i)->value);
        }
    }
}

static Chart new_chart(int limit) {
    return (Chart){limit, g_array_new(FALSE, FALSE, sizeof(KestrelDisc)),
                   g_ptr_array_new_with_free_func(kestrel_eigenpair_free)};
}

static void free_cover(KestrelSpectrum *spectrum) {
    Cover *cover = (Cover *)spectrum;
    g_hash_table_unref(cover->solved);
    g_array_unref(cover->full.discs);
    g_array_unref(cover->coarse.discs);
    g_ptr_array_unref(cover->full.pairs);
    g_ptr_array_unref(cover->coarse.pairs);
    g_free(cover);
}

KestrelSpectrum *kestrel_cover_new(const KestrelBlockMatrix *matrix,
                                   const KestrelRegionOfPlane *region, const int *band, int highest,
                                   gboolean dense) {
    static const KestrelSpectrumMethods methods = {leading, nearest, gap_of,
                                                   deepen,  list,    free_cover};
    int scout = matrix->fields;
    while (!dense && band[0] <= highest && band[scout - 1] > highest) {
        scout--;
    }
    Cover *cover = g_new(Cover, 1);
    *cover = (Cover){{&methods, INFINITY},
                     matrix,
                     band,
                     *region,
                     dense,
                     new_chart(matrix->fields),
                     new_chart(scout),
                     dense ? &cover->full : &cover->coarse,
                     g_hash_table_new(NULL, NULL)};
    return &cover->spectrum;
}
