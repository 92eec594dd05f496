#include "commands/compare/plan.h"

#include "numerics/simulation/simulation.h"
#include "setup/config/key-path.h"
#include "setup/schema/typed.h"
#include "setup/schema/value.h"
#include <math.h>
#include <string.h>

enum { MOST_RESOLUTIONS = 64 };

static const KestrelParameter parameters[] = {
    {"tolerance", KESTREL_REAL, .fallback = "0.25", .range = "(0, 1]",
     .help = "A method has not converged if the estimated error of its finest run exceeds this "
             "share of the solution"},
    {0},
};

/* The names, ending with NULL. */
static GPtrArray *discretizations(const KestrelConfig *config) {
    const KestrelCatalog *catalog = kestrel_config_catalog(config);
    GPtrArray *names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        const KestrelPlugin *plugin = &kestrel_catalog_at(catalog, i)->plugin;
        if (plugin->kind == KESTREL_DISCRETIZATION) {
            g_ptr_array_add(names, (char *)plugin->name);
        }
    }
    return names;
}

static const KestrelParameter *points_parameter(const KestrelConfig *config, const char *method,
                                                GError **error) {
    g_autoptr(GPtrArray) known = discretizations(config);
    if (!g_strv_contains((const char *const *)known->pdata, method)) {
        g_autofree char *hint = kestrel_suggest(method, (const char *const *)known->pdata);
        kestrel_fail(error, KESTREL_ERROR_INPUT,
                     "is neither \"tolerance\" nor a discretization; %s", hint);
        return NULL;
    }
    const KestrelParameter *parameter =
        kestrel_section_parameter(kestrel_config_section(config, method), "points");
    if (!parameter) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "this discretization has no key \"points\"");
    }
    return parameter;
}

static int compare_ints(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

static gboolean add_points(GArray *points, const KestrelParameter *parameter, const char *text,
                           GError **error) {
    KestrelValue value;
    if (!kestrel_value_read(&value, parameter, text, error)) {
        return FALSE;
    }
    const gint64 number = value.count == 1 && value.integers ? value.integers[0] : 0;
    kestrel_value_clear(&value);
    if (number < 2 || number > G_MAXINT) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "\"%s\" is not a number of points along x or r, which is at least 2",
                            text);
    }
    const int count = (int)number;
    for (guint i = 0; i < points->len; i++) {
        if (g_array_index(points, int, i) == count) {
            return kestrel_fail(error, KESTREL_ERROR_INPUT, "%d is listed twice", count);
        }
    }
    g_array_append_val(points, count);
    return TRUE;
}

/* The rising numbers of one key. Errors give the cause alone. */
static GArray *read_points(const KestrelConfig *config, const char *method, GError **error) {
    const KestrelParameter *parameter = points_parameter(config, method, error);
    const char *text = kestrel_get_text(kestrel_config_section(config, "compare"), method);
    g_autoptr(GPtrArray) items = parameter ? kestrel_parse_values(text, TRUE, error) : NULL;
    if (!items) {
        return NULL;
    }
    if (items->len > MOST_RESOLUTIONS) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "has %u resolutions, but the limit is %d",
                     items->len, MOST_RESOLUTIONS);
        return NULL;
    }
    g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < items->len; i++) {
        if (!add_points(points, parameter, items->pdata[i], error)) {
            return NULL;
        }
    }
    g_array_sort(points, compare_ints);
    return g_steal_pointer(&points);
}

static gboolean check(const KestrelSection *section, const KestrelConfig *config, GError **error) {
    gboolean ok = TRUE;
    for (const char *const *method = kestrel_section_other_keys(section); *method; method++) {
        g_autoptr(GError) cause = NULL;
        g_autoptr(GArray) points = read_points(config, *method, &cause);
        if (!points) {
            ok = kestrel_refuse(section, *method, error, "%s", cause->message);
        }
    }
    return ok;
}

const KestrelSchema kestrel_compare_schema = {
    .name = "compare",
    .parameters = parameters,
    .other_keys = "A discretization, with its numbers of points along x or r. Without any, each "
                  "discretization that the config gives points runs at 2/3, 1 and 3/2 of them",
    .check = check,
};

/* ---- The config of a run ---- */

typedef struct {
    const KestrelConfig *config;
    const gint64 *shape; /* the points of the listed discretization */
    size_t axes;
    gboolean box;
    GArray *resolutions;
} Planner;

static const gint64 *shape_of(const KestrelConfig *config, const char *method, size_t *axes) {
    return kestrel_get_integers(kestrel_config_section(config, method), "points", axes);
}

/* The axis that the numbers of [compare] refer to: the first, unless a box has one point on it. */
static size_t leading_axis(const gint64 *shape, size_t axes) {
    size_t axis = 0;
    while (axis + 1 < axes && shape[axis] == 1) {
        axis++;
    }
    return axis;
}

static char *points_text(const Planner *planner, int points) {
    const size_t leading = leading_axis(planner->shape, planner->axes);
    GString *text = g_string_new(NULL);
    for (size_t k = 0; k < MAX(planner->axes, 1); k++) {
        gint64 count = k == leading ? points : planner->shape[k];
        if (planner->box && k != leading && count > 1) {
            count = MAX(2, llround((double)count * points / (double)planner->shape[leading]));
        }
        g_string_append_printf(text, "%s%" G_GINT64_FORMAT, k ? ", " : "", count);
    }
    return g_string_free(text, FALSE);
}

static char *plugins_text(const KestrelConfig *config, const char *method) {
    GString *text = g_string_new(method);
    const KestrelSection *run = kestrel_config_section(config, "run");
    for (const char *const *name = kestrel_get_words(run, "plugins"); *name; name++) {
        const KestrelModule *module = kestrel_catalog_find(kestrel_config_catalog(config), *name);
        if (module->plugin.kind != KESTREL_DISCRETIZATION) {
            g_string_append_printf(text, ", %s", *name);
        }
    }
    return g_string_free(text, FALSE);
}

static void add_resolution(Planner *planner, const char *method, int points) {
    const KestrelResolution resolution = {method, points, kestrel_config_copy(planner->config)};
    g_autofree char *plugins = plugins_text(planner->config, method);
    g_autofree char *shape = points_text(planner, points);
    kestrel_config_set(resolution.config, "run", "plugins", plugins);
    kestrel_config_set(resolution.config, method, "points", shape);
    g_array_append_val(planner->resolutions, resolution);
}

static void add_listed(Planner *planner, const char *const *methods) {
    for (; *methods; methods++) {
        g_autoptr(GArray) points = read_points(planner->config, *methods, NULL);
        for (guint i = 0; i < points->len; i++) {
            add_resolution(planner, *methods, g_array_index(points, int, i));
        }
    }
}

static void add_defaults(Planner *planner, const char *listed) {
    g_autoptr(GPtrArray) methods = discretizations(planner->config);
    for (guint m = 0; m < methods->len; m++) {
        const char *method = methods->pdata[m];
        size_t axes = 0;
        const gint64 *shape = shape_of(planner->config, method, &axes);
        const gboolean wanted =
            g_strcmp0(method, listed) == 0 ||
            kestrel_given(kestrel_config_section(planner->config, method), "points");
        if (!wanted || axes == 0) {
            continue;
        }
        const int points = (int)MAX(3, shape[leading_axis(shape, axes)]);
        add_resolution(planner, method, (2 * points + 1) / 3);
        add_resolution(planner, method, points);
        add_resolution(planner, method, points + points / 2);
    }
}

static void clear_resolution(void *resolution) {
    kestrel_config_free(((KestrelResolution *)resolution)->config);
}

GArray *kestrel_compare_plan(const KestrelConfig *config, GError **error) {
    const KestrelSection *section = kestrel_config_section(config, "compare");
    const char *const *methods = kestrel_section_other_keys(section);
    const KestrelModule *module = kestrel_listed_module(config, KESTREL_DISCRETIZATION);
    const char *listed = module ? module->plugin.name : methods[0];
    const char *geometry = kestrel_get_text(kestrel_config_section(config, "domain"), "geometry");
    g_autoptr(GArray) resolutions = g_array_new(FALSE, FALSE, sizeof(KestrelResolution));
    g_array_set_clear_func(resolutions, clear_resolution);
    Planner planner = {config, .box = strcmp(geometry, "box") == 0, .resolutions = resolutions};
    if (listed) {
        planner.shape = shape_of(config, listed, &planner.axes);
    }
    if (methods[0]) {
        add_listed(&planner, methods);
    } else if (listed) {
        add_defaults(&planner, listed);
    }
    if (resolutions->len == 0) {
        kestrel_refuse(section, NULL, error,
                       "has nothing to compare; add a line such as DISCRETIZATION = 16, 24, 32");
        return NULL;
    }
    for (guint i = 0; i < resolutions->len; i++) {
        if (!kestrel_config_revalidate(g_array_index(resolutions, KestrelResolution, i).config,
                                       error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&resolutions);
}
