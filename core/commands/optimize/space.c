#include "commands/optimize/space.h"

#include "commands/measure/measure.h"
#include "commands/run-plugins.h"
#include "numerics/simulation/simulation.h"
#include "setup/schema/typed.h"
#include "setup/schema/value.h"
#include <string.h>

static const KestrelParameter parameters[] = {
    {"measure", KESTREL_CHOICE, .fallback = "modes", .range = KESTREL_MEASURES,
     .help = "The command whose growth rate is minimized"},
    {"seed", KESTREL_INTEGER, .fallback = "1", .range = "[0, 4294967295]",
     .help = "Draws the starting points; the same seed repeats the search"},
    {"starts", KESTREL_INTEGER, .fallback = "16", .range = "[1, 100000]",
     .help = "The local searches in one round, spread over the bounds"},
    {"rounds", KESTREL_INTEGER, .fallback = "3", .range = "[1, 1000]",
     .help = "The most rounds. Another starts only while no checked rate is below `target`, and "
             "most searches end in different places"},
    {"target", KESTREL_REAL, .fallback = "0", .help = "A growth rate that is good enough"},
    {"evaluations", KESTREL_INTEGER, .range = "[2, 1000000]",
     .help = "The most in one descent; by default 40 for each parameter"},
    {"check_j", KESTREL_INTEGER, .fallback = "12", .range = "[-1, 200]",
     .help = "On a shell that is split by j, the modes of a winner are checked for every j up to "
             "this, as well as "
             "those of [modes]; -1 adds none"},
    {"run_plugins", KESTREL_WORDS, .fallback = KESTREL_RUN_PLUGINS,
     .help = "Added to best.ini, each unless run.plugins has a plugin of its kind"},
    {0},
};

static gboolean read_interval(KestrelBound *bound, const KestrelParameter *target, const char *text,
                              GError **error) {
    const KestrelParameter interval = {target->name, KESTREL_INTERVAL, .range = target->range};
    KestrelValue value;
    if (!kestrel_value_read(&value, &interval, text, error)) {
        return FALSE;
    }
    bound->lower = value.reals[0];
    bound->upper = value.reals[1];
    kestrel_value_clear(&value);
    return (isfinite(bound->upper - bound->lower)) ||
           kestrel_fail(error, KESTREL_ERROR_INPUT, "needs a lower bound, and then a higher one");
}

static gboolean read_bound(KestrelSpace *space, const KestrelSection *section, const char *key,
                           GError **error) {
    const int index = space->rank++;
    KestrelKeyPath *axis = &space->axes[index];
    axis->name = key;
    if (!strchr(axis->name, '.')) {
        g_autofree char *hint = kestrel_section_suggest(section, axis->name);
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "is neither a setting nor a key to vary, written as section.key; %s",
                            hint);
    }
    if (!kestrel_key_path_read(axis, space->config, error) ||
        !kestrel_key_path_check_overlap(space->axes, axis, error)) {
        return FALSE;
    }
    if (axis->parameter.type == KESTREL_REALS || axis->parameter.type == KESTREL_INTERVAL) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "is a list; name one of its numbers, as in %s.1", axis->name);
    }
    if (axis->parameter.type != KESTREL_REAL) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "only a key that holds one real number can be optimized; try the "
                            "values of this one with `kestrel sweep`");
    }
    return read_interval(&space->bounds[index], &axis->parameter,
                         kestrel_get_text(section, axis->name), error);
}

static gboolean read_case_key(KestrelSpace *space, const KestrelSection *section, const char *key,
                              GError **error) {
    KestrelKeyPath *path = &space->axes[space->rank + space->case_keys];
    GPtrArray **values = &space->case_values[space->case_keys++];
    KestrelKeyPath found = {key + strlen(KESTREL_CASE_PREFIX)};
    if (!strchr(found.name, '.')) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "is not written as case.section.key");
    }
    const gboolean known = kestrel_key_path_read(&found, space->config, error);
    *path = found;
    path->name = key;
    if (!known || !kestrel_key_path_check_overlap(space->axes, path, error) ||
        !(*values = kestrel_key_path_values(path, section, key, error))) {
        return FALSE;
    }
    const int count = (int)(*values)->len;
    if (count > KESTREL_MAX_CASES) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "has %d values, but the limit is %d cases",
                            count, KESTREL_MAX_CASES);
    }
    if (count > 1 && space->cases > 1 && count != space->cases) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "has %d values, but an earlier key makes %d cases; give one value for "
                            "each case, or one for all, and put a value that is a list in quotes",
                            count, space->cases);
    }
    space->cases = MAX(space->cases, count);
    return TRUE;
}

/* Those of the cases, or else those to vary, which must be read first. */
static gboolean read_keys(KestrelSpace *space, const KestrelSection *section, gboolean of_cases,
                          GError **error) {
    gboolean ok = TRUE;
    for (const char *const *name = kestrel_section_other_keys(section); *name; name++) {
        if (g_str_has_prefix(*name, KESTREL_CASE_PREFIX) != of_cases) {
            continue;
        }
        if ((of_cases ? space->case_keys : space->rank) == KESTREL_MAX_VARIED) {
            return kestrel_refuse(section, *name, error, "at most %d keys can be varied",
                                  KESTREL_MAX_VARIED);
        }
        g_autoptr(GError) cause = NULL;
        if (!(of_cases ? read_case_key : read_bound)(space, section, *name, &cause)) {
            ok = kestrel_refuse(section, *name, error, "%s", cause->message);
        }
    }
    return ok;
}

static KestrelSpace *new_space(const KestrelSection *section, const KestrelConfig *config,
                               GError **error) {
    g_autoptr(KestrelSpace) space = g_new0(KestrelSpace, 1);
    space->config = config;
    space->cases = 1;
    const gboolean ok = read_keys(space, section, FALSE, error);
    return read_keys(space, section, TRUE, error) && ok ? g_steal_pointer(&space) : NULL;
}

void kestrel_space_free(KestrelSpace *space) {
    for (int k = 0; space && k < space->case_keys; k++) {
        g_clear_pointer(&space->case_values[k], g_ptr_array_unref);
    }
    g_free(space);
}

static gboolean check(const KestrelSection *section, const KestrelConfig *config, GError **error) {
    g_autoptr(KestrelSpace) space = new_space(section, config, error);
    return space != NULL;
}

const KestrelSchema kestrel_optimize_schema = {
    .name = "optimize",
    .parameters = parameters,
    .other_keys = "section.key = lower, upper: a real parameter to vary, and its bounds. "
                  "section.key.item is one number of a list. case.section.key = a value for each "
                  "case: the worst rate of the cases is minimized",
    .check = check,
};

static gboolean check_use(const KestrelSpace *space, const KestrelSection *section,
                          GError **error) {
    const KestrelCatalog *catalog = kestrel_config_catalog(space->config);
    gboolean ok = TRUE;
    for (int axis = 0; axis < space->rank + space->case_keys; axis++) {
        ok = kestrel_measure_check_key(space->config, section, &space->axes[axis], error) && ok;
    }
    for (const char *const *name = kestrel_get_words(section, "run_plugins"); *name; name++) {
        if (!kestrel_catalog_find(catalog, *name)) {
            ok = kestrel_refuse(section, "run_plugins", error,
                                "there is no plugin \"%s\"; see `kestrel plugins`", *name);
        }
    }
    return ok;
}

KestrelSpace *kestrel_space_read(const KestrelConfig *config, GError **error) {
    const KestrelSection *section = kestrel_config_section(config, "optimize");
    g_autoptr(KestrelSpace) space = new_space(section, config, error);
    if (!space || !check_use(space, section, error)) {
        return NULL;
    }
    if (space->rank == 0) {
        kestrel_refuse(section, NULL, error,
                       "names nothing to vary; add a line like \"section.key = lower, upper\"");
        return NULL;
    }
    space->measure = kestrel_get_text(section, "measure");
    space->seed = kestrel_get_integer(section, "seed");
    space->starts = (int)kestrel_get_integer(section, "starts");
    space->rounds = (int)kestrel_get_integer(section, "rounds");
    space->target = kestrel_get_real(section, "target");
    space->check_j = (int)kestrel_get_integer(section, "check_j");
    space->evaluations = kestrel_has(section, "evaluations")
                             ? (int)kestrel_get_integer(section, "evaluations")
                             : 40 * space->rank;
    return g_steal_pointer(&space);
}

double kestrel_space_value(const KestrelSpace *space, const double *point, int axis) {
    const KestrelBound *bound = &space->bounds[axis];
    return CLAMP((1 - point[axis]) * bound->lower + point[axis] * bound->upper, bound->lower,
                 bound->upper);
}

static const char *case_value(const KestrelSpace *space, int key, int index) {
    const GPtrArray *values = space->case_values[key];
    return values->pdata[values->len > 1 ? index : 0];
}

char *kestrel_space_case(const KestrelSpace *space, int index) {
    GString *text = g_string_new(NULL);
    for (int k = 0; k < space->case_keys; k++) {
        g_string_append_printf(text, "%s%s = %s", k ? "; " : "",
                               space->axes[space->rank + k].name + strlen(KESTREL_CASE_PREFIX),
                               case_value(space, k, index));
    }
    return g_string_free(text, FALSE);
}

KestrelConfig *kestrel_space_config(const KestrelSpace *space, const double *point, int index) {
    char numbers[KESTREL_MAX_VARIED][G_ASCII_DTOSTR_BUF_SIZE];
    const char *texts[2 * KESTREL_MAX_VARIED] = {0};
    for (int axis = 0; axis < space->rank; axis++) {
        texts[axis] = kestrel_format_real(numbers[axis], kestrel_space_value(space, point, axis));
    }
    size_t count = (size_t)space->rank;
    for (int k = 0; index >= 0 && k < space->case_keys; k++) {
        texts[count++] = case_value(space, k, index);
    }
    KestrelConfig *config = kestrel_config_vary(space->config, space->axes, count, texts);
    kestrel_config_remove(config, "optimize", NULL);
    kestrel_config_remove(config, "sweep", NULL);
    return config;
}

double *kestrel_space_starts(const KestrelSpace *space, int round) {
    const guint32 seed[] = {(guint32)space->seed, (guint32)round};
    g_autoptr(GRand) random = g_rand_new_with_seed_array(seed, G_N_ELEMENTS(seed));
    double *points = g_new0(double, (size_t)space->starts * space->rank);
    for (int axis = 0; axis < space->rank; axis++) {
        /* One value in each of as many slices as there are starts, shuffled as they are drawn. */
        for (int start = 0; start < space->starts; start++) {
            double *other = &points[g_rand_int_range(random, 0, start + 1) * space->rank + axis];
            points[start * space->rank + axis] = *other;
            *other = (start + g_rand_double(random)) / space->starts;
        }
    }
    return points;
}

char *kestrel_space_runnable(const KestrelSpace *space, const double *point, GError **error) {
    const KestrelSection *run = kestrel_config_section(space->config, "run");
    const KestrelSection *section = kestrel_config_section(space->config, "optimize");
    g_autofree char *listed = kestrel_section_format(run, "plugins");
    g_autoptr(GString) plugins = g_string_new(listed);
    for (const char *const *name = kestrel_get_words(section, "run_plugins"); *name; name++) {
        const KestrelModule *module =
            kestrel_catalog_find(kestrel_config_catalog(space->config), *name);
        if (!kestrel_listed_module(space->config, module->plugin.kind) &&
            !g_strv_contains(name + 1, *name)) {
            g_string_append_printf(plugins, ", %s", *name);
        }
    }
    g_autoptr(KestrelConfig) config = kestrel_space_config(space, point, -1);
    kestrel_config_set(config, "run", "plugins", plugins->str);
    if (!kestrel_config_revalidate(config, error)) {
        return NULL;
    }
    g_autofree char *text = kestrel_config_to_text(config);
    return g_strconcat("# Where `kestrel optimize` ended; summary.json has its verdict.\n"
                       "#   kestrel run best.ini\n\n",
                       text, NULL);
}
