/* If the samples of a signal are sums of r powers z^n, any run of them lies in the span of the r
 * vectors (1, z, z², ...). The singular vectors of many such runs give that span, and the z are the
 * eigenvalues of the shift by one sample within it. */
#include "numerics/fit/pencil.h"

#include "setup/schema/value.h"
#include "support/base/complex.h"
#include <lapacke.h>
#include <math.h>

enum { FEWEST_SAMPLES = 20, MOST_SAMPLES = 320, MOST_LAGS = 48, CHANNELS = 3, PARTS = 3 };

/* The changes from one sample to the next, which leave out a constant, in the combinations of
 * channels that hold most of them. */
typedef struct {
    int count, channels;
    double from, to, spacing;
    double values[MOST_SAMPLES][CHANNELS];
} Samples;

/* The singular vectors of the runs of `lags` samples, in some part of them. */
typedef struct {
    int lags;
    double weights[MOST_LAGS];
    double vectors[MOST_LAGS * MOST_LAGS]; /* [vector][lag] */
} Span;

/* Exponents are for one spacing. */
typedef struct {
    int count;
    double complex exponent[MOST_LAGS];
} Modes;

static KestrelRinging no_ringing(KestrelFit why) {
    return (KestrelRinging){why, NAN, NAN};
}

static double change(const KestrelSignal *signal, size_t row, size_t stride, size_t channel) {
    return signal->values[row * signal->channels + channel] -
           signal->values[(row - stride) * signal->channels + channel];
}

/* Whether the chords between samples are about as steep as the signal. For the frequency ω and the
 * spacing h their ratio is sinc(ωh/2), which is below 0.64 for every alias. The norm of a single
 * channel passes through zero, so the geometric mean is taken over short pieces. */
static gboolean follows(const KestrelSignal *signal, size_t last, size_t stride, int count) {
    enum { PIECE = 8 };
    double logarithms = 0;
    int pieces = 0;
    for (int start = 0; start + PIECE <= count; start += PIECE) {
        double chords = 0;
        double tangents = 0;
        for (int i = start; i < start + PIECE; i++) {
            const size_t row = last - i * stride;
            const double spacing = signal->time[row] - signal->time[row - stride];
            for (size_t c = 0; c < signal->channels; c++) {
                chords = hypot(chords, change(signal, row, stride, c) / spacing);
            }
            tangents = hypot(tangents, hypot(signal->speed[row], signal->speed[row - stride]));
        }
        if (chords > 0 && tangents > 0) {
            logarithms += log(G_SQRT2 * chords / tangents);
            pieces++;
        }
    }
    return pieces > 0 && fabs(logarithms / pieces) < log(1 / 0.75);
}

/* FALSE if a value is not finite. */
static gboolean fill_samples(Samples *samples, const KestrelSignal *signal, size_t last,
                             size_t stride, int count) {
    const size_t n = signal->channels;
    const size_t first = last - count * stride;
    *samples = (Samples){count, (int)MIN(n, CHANNELS), signal->time[first], signal->time[last],
                         (signal->time[last] - signal->time[first]) / count};
    g_autofree double *all = g_new(double, count *n);
    for (size_t i = 0; i < count * n; i++) {
        all[i] = change(signal, first + (i / n + 1) * stride, stride, i % n);
        if (!isfinite(all[i])) {
            return FALSE;
        }
    }
    const int rank = (int)MIN(n, (size_t)count);
    double weights[MOST_SAMPLES];
    double spare[MOST_SAMPLES];
    if (LAPACKE_dgesvd(LAPACK_ROW_MAJOR, 'N', 'O', count, (int)n, all, (int)n, weights, NULL, rank,
                       NULL, (int)n, spare) != 0) {
        return FALSE;
    }
    for (int i = 0; i < count; i++) {
        for (size_t k = 0; k < samples->channels * n; k++) {
            samples->values[i][k / n] +=
                all[k] * change(signal, first + (i + 1) * stride, stride, k % n);
        }
    }
    return TRUE;
}

/* Each run is divided by this, so that early and late times count alike. */
static double size_of_run(const Samples *samples, int first, int lags) {
    double size = G_MINDOUBLE;
    for (int i = 0; i < lags * samples->channels; i++) {
        size = hypot(size, samples->values[first + i % lags][i / lags]);
    }
    return size;
}

static void find_span(Span *span, const Samples *samples, int first, int count) {
    const int lags = span->lags = MIN((count + 1) / 2, MOST_LAGS);
    const int runs = count - lags + 1;
    g_autofree double *hankel = g_new(double, (size_t)runs * samples->channels * lags);
    double *entry = hankel;
    for (int run = first; run < first + runs; run++) {
        const double size = size_of_run(samples, run, lags);
        for (int i = 0; i < lags * samples->channels; i++) {
            *entry++ = samples->values[run + i % lags][i / lags] / size;
        }
    }
    double spare[MOST_LAGS];
    if (LAPACKE_dgesvd(LAPACK_ROW_MAJOR, 'N', 'S', runs * samples->channels, lags, hankel, lags,
                       span->weights, NULL, 1, span->vectors, lags, spare) != 0) {
        span->lags = 0;
    }
}

/* Those of the singular vectors that have at least the share `cut` of the first one's weight. */
static Modes find_modes(const Span *span, double cut) {
    const int lags = span->lags;
    int rank = 0;
    while (rank < 2 * lags / 3 && span->weights[rank] > cut * span->weights[0]) {
        rank++;
    }
    g_autofree double *early = g_memdup2(span->vectors, sizeof span->vectors);
    g_autofree double *shift = g_memdup2(span->vectors + 1, sizeof span->vectors - sizeof(double));
    double real[MOST_LAGS];
    double imaginary[MOST_LAGS];
    const gboolean ok =
        rank > 0 &&
        LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', lags - 1, rank, rank, early, lags, shift, lags) == 0 &&
        LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', rank, shift, lags, real, imaginary, NULL, 1, NULL,
                      1) == 0;
    Modes modes = {0};
    for (int k = 0; ok && k < rank; k++) {
        if (real[k] != 0 || imaginary[k] != 0) {
            modes.exponent[modes.count++] = clog(CMPLX(real[k], imaginary[k]));
        }
    }
    return modes;
}

/* The exponent of the mode that is largest in the last quarter, by least squares; or NaN. */
static double complex find_largest(const Samples *samples, const Modes *modes, double *rival) {
    const int n = samples->count;
    const int lags = MIN(n / 3, MOST_LAGS);
    g_autofree double complex *powers = g_new(double complex, (size_t)n * modes->count + 1);
    g_autofree double complex *amplitudes = g_new(double complex, (size_t)n * samples->channels);
    double late[MOST_LAGS] = {0};
    for (int i = 0; i < n; i++) {
        const double size = size_of_run(samples, CLAMP(i - lags / 2, 0, n - lags), lags);
        for (int k = 0; k < modes->count; k++) {
            const int peak = creal(modes->exponent[k]) > 0 ? n - 1 : 0;
            powers[k * n + i] = cexp(modes->exponent[k] * (i - peak)) / size;
            late[k] = 4 * i >= 3 * n ? hypot(late[k], cabs(powers[k * n + i])) : 0;
        }
        for (int c = 0; c < samples->channels; c++) {
            amplitudes[c * n + i] = samples->values[i][c] / size;
        }
    }
    if (modes->count == 0 || LAPACKE_zgels(LAPACK_COL_MAJOR, 'N', n, modes->count,
                                           samples->channels, powers, n, amplitudes, n) != 0) {
        return NAN;
    }
    double complex exponent = NAN;
    double largest = 0;
    double second = 0;
    for (int k = 0; k < modes->count; k++) {
        const double complex s = modes->exponent[k];
        double size = 0;
        for (int c = 0; cimag(s) >= 0 && c < samples->channels; c++) {
            size = hypot(size, cabs(amplitudes[c * n + k]));
        }
        /* From the changes back to the signal itself, with the conjugate mode. */
        size *= late[k] / fmax(cabs(cexp(s) - 1), 1.0 / n) * (cimag(s) > 0 ? G_SQRT2 : 1);
        second = fmax(second, fmin(size, largest));
        exponent = size > largest ? s : exponent;
        largest = fmax(largest, size);
    }
    *rival = second / largest;
    return exponent;
}

static double distance_to_nearest(const Span *span, double cut, double complex exponent) {
    const Modes modes = find_modes(span, cut);
    double distance = INFINITY;
    for (int k = 0; k < modes.count; k++) {
        distance = fmin(distance, cabs(modes.exponent[k] - exponent));
    }
    return distance;
}

/* How many modes there are is not known, so each of several cuts is tried. The error is four times
 * the most that the mode moves with the next cut, or in the early, middle or late part. */
static KestrelRinging fit_samples(const Samples *samples) {
    enum { CUTS = 11 };
    const int n = samples->count;
    const int part = 3 * n / 5;
    g_autofree Span *spans = g_new(Span, PARTS + 1);
    find_span(&spans[PARTS], samples, 0, n);
    for (int k = 0; k < PARTS; k++) {
        find_span(&spans[k], samples, (n - part) * k / (PARTS - 1), part);
    }
    KestrelRinging best = no_ringing(kestrel_fit_none(
        "no mode holds steady from t = %s to %s; run longer, or set run.fit_window to a time after "
        "the transients",
        KESTREL_ROUNDED("%.6g", samples->from), KESTREL_ROUNDED("%.6g", samples->to)));
    double least = INFINITY;
    double complex finer = NAN;
    for (int digits = CUTS; digits >= 1; digits--) {
        const double cut = pow(10, -digits);
        const Modes modes = find_modes(&spans[PARTS], cut);
        double rival = NAN;
        const double complex s = find_largest(samples, &modes, &rival);
        double moved = cabs(s - finer);
        for (int k = 0; k < PARTS && !isnan(moved); k++) {
            moved = fmax(moved, distance_to_nearest(&spans[k], cut, s));
        }
        finer = s;
        /* No grid or time step is good for more than seven digits. */
        const double error = 4 * moved + 1e-7 * cabs(s);
        /* Any smooth curve is an exponential over a short enough piece. */
        if (error < least && error < 0.03 * cabs(s) && cabs(s) * n > 2) {
            least = error;
            const double h = samples->spacing;
            best = (KestrelRinging){
                {creal(s) / h, error / h, {samples->from, samples->to}}, cimag(s) / h, rival};
        }
    }
    return best;
}

static KestrelRinging fit_window(const KestrelSignal *signal, double from, double to) {
    const double *t = signal->time;
    KestrelRows rows = kestrel_rows_within(t, signal->rows, (const double[]){from, to});
    /* The pencil needs even spacing, which the last row or a changed output interval may break. */
    const size_t middle = MAX((rows.first + rows.end) / 2, 1);
    const double spacing = middle < signal->rows ? t[middle] - t[middle - 1] : 0;
    size_t first = middle - 1;
    size_t last = first;
    while (first > rows.first && fabs(t[first] - t[first - 1] - spacing) < 1e-6 * spacing) {
        first--;
    }
    while (last + 1 < rows.end && fabs(t[last + 1] - t[last] - spacing) < 1e-6 * spacing) {
        last++;
    }
    if (last - first < FEWEST_SAMPLES) {
        return no_ringing(kestrel_fit_none("a frequency needs %d evenly spaced rows in its window; "
                                           "use a shorter run.output_interval",
                                           FEWEST_SAMPLES + 1));
    }
    for (size_t stride = (last - first - 1) / MOST_SAMPLES + 1; stride > 0; stride /= 2) {
        const int count = (int)MIN((last - first) / stride, MOST_SAMPLES);
        g_autofree Samples *samples = g_new(Samples, 1);
        if (follows(signal, last, stride, count) &&
            fill_samples(samples, signal, last, stride, count)) {
            return fit_samples(samples);
        }
    }
    return no_ringing(kestrel_fit_none("the signal is constant, or changes faster than the rows "
                                       "follow; if so, use a shorter run.output_interval"));
}

KestrelRinging kestrel_fit_ringing(const KestrelSignal *signal, const double window[2],
                                   gboolean given) {
    KestrelRinging best = fit_window(signal, window[0], window[1]);
    for (int quarters = 3; !given && quarters > 0; quarters--) {
        const KestrelRinging later =
            fit_window(signal, window[1] - (window[1] - window[0]) * quarters / 4, window[1]);
        if (later.fit.error < fmin(best.fit.error, INFINITY)) {
            best = later;
        }
    }
    return best;
}

/* The norm of one mode is e^{2λt} (a + b cos(2ωt + φ)). A beat between two modes modulates it too,
 * but that fades or grows against e^{2λt}, unless they have the same rate. A stationary remainder
 * has that if λ = 0, and a row of modes with one rate gives several modulations. */
KestrelRinging kestrel_fit_modulation(const double *time, const double *norm, const double *rate,
                                      size_t count, const KestrelFit *fit) {
    const KestrelFit unclear =
        kestrel_fit_none("the energy shows no steady modulation by one mode; add the diagnostic "
                         "probe to measure a frequency");
    if (!(fabs(fit->rate) * (fit->window[1] - fit->window[0]) > 1)) {
        return no_ringing(unclear);
    }
    g_autofree double *level = g_new(double, count);
    g_autofree double *speed = g_new(double, count);
    for (size_t i = 0; i < count; i++) {
        level[i] = exp(log(norm[i] / fit->norm[1]) - 2 * fit->rate * (time[i] - fit->window[1]));
        speed[i] = fabs(2 * (rate[i] - fit->rate) * level[i]);
    }
    KestrelRinging found =
        kestrel_fit_ringing(&(KestrelSignal){count, 1, time, level, speed}, fit->window, FALSE);
    const double doubt = found.fit.error + 2 * fit->error;
    if (!(found.frequency > found.fit.error && fabs(found.fit.rate) <= doubt &&
          doubt < 0.1 * fabs(fit->rate) && found.rival < 0.05)) {
        return no_ringing(unclear);
    }
    found.frequency /= 2;
    found.fit.error /= 2;
    found.fit.rate = fit->rate;
    return found;
}
