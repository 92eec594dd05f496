#include "setup/config/key-path.h"

#include "setup/schema/value.h"
#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    double start, step, stop;
    size_t count;
    gboolean reaches_stop;
} Range;

static gboolean fail_too_many(double count, GError **error) {
    return kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "has %.10g values, but the limit is %d cases in a sweep", count,
                        KESTREL_MAX_SWEEP_CASES);
}

static gboolean read_range(Range *range, const char *item, GError **error) {
    g_auto(GStrv) parts = g_strsplit(item, ":", -1);
    if (g_strv_length(parts) != 3) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "\"%s\" is not start:step:stop", item);
    }
    if (!kestrel_parse_real(parts[0], &range->start, error) ||
        !kestrel_parse_real(parts[1], &range->step, error) ||
        !kestrel_parse_real(parts[2], &range->stop, error)) {
        return FALSE;
    }
    if (range->step == 0) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "the step of \"%s\" is zero", item);
    }
    const double steps = (range->stop - range->start) / range->step;
    if (steps < 0) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "\"%s\" is reversed: its step leads away from its stop", item);
    }
    if (steps >= KESTREL_MAX_SWEEP_CASES) {
        return fail_too_many(floor(steps) + 1, error);
    }
    const double size = fmax(fabs(range->start), fabs(range->stop));
    const double rounding = 8 * DBL_EPSILON * size / fabs(range->step);
    if (rounding > 0.1) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "the step of \"%s\" is below what floating point resolves", item);
    }
    if (steps > 0 && steps < 1 - rounding) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "the first step of \"%s\" passes its stop; the order is "
                            "start:step:stop",
                            item);
    }
    range->reaches_stop = fabs(steps - round(steps)) <= rounding + 1e-9;
    range->count = (size_t)(range->reaches_stop ? round(steps) : floor(steps)) + 1;
    return TRUE;
}

static gboolean has_denominator(const Range *range, double denominator) {
    const double largest = fmax(fabs(range->start), fabs(range->stop)) * denominator;
    return largest < 1e15 && round(range->start * denominator) / denominator == range->start &&
           round(range->step * denominator) / denominator == range->step;
}

/* A number of which the start and step are exact fractions, or 0. With it each value is one
 * division of integers, so −0.6 + 18 × 0.01 is the −0.42 that a user would type. */
static double common_denominator(const Range *range) {
    double power = 1;
    for (int digits = 0; digits <= 22; digits++, power *= 10) {
        if (has_denominator(range, power)) {
            return power;
        }
    }
    for (int denominator = 3; denominator <= 3000; denominator++) {
        if (has_denominator(range, denominator)) {
            return denominator;
        }
    }
    return 0;
}

static void add_range(GPtrArray *values, const Range *range) {
    const double denominator = common_denominator(range);
    const double first = round(range->start * denominator);
    const double stride = round(range->step * denominator);
    for (size_t i = 0; i < range->count; i++) {
        double value = denominator > 0 ? (first + (double)i * stride) / denominator
                                       : range->start + (double)i * range->step;
        value = range->reaches_stop && i + 1 == range->count ? range->stop : value;
        g_ptr_array_add(values, g_strdup(KESTREL_EXACT(value == 0 ? 0 : value)));
    }
}

GPtrArray *kestrel_parse_values(const char *text, gboolean ranges, GError **error) {
    g_auto(GStrv) items = kestrel_parse_list(text, error);
    if (!items) {
        return NULL;
    }
    g_autoptr(GPtrArray) values = g_ptr_array_new_with_free_func(g_free);
    for (char **item = items; *item; item++) {
        Range range = {0};
        if (!ranges || !strchr(*item, ':')) {
            g_ptr_array_add(values, g_strdup(*item));
        } else if (read_range(&range, *item, error)) {
            add_range(values, &range);
        } else {
            return NULL;
        }
        if (values->len > KESTREL_MAX_SWEEP_CASES) {
            fail_too_many(values->len, error);
            return NULL;
        }
    }
    if (values->len == 0) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "has no value");
        return NULL;
    }
    return g_steal_pointer(&values);
}
