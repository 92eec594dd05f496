#include "commands/optimize/space.h"

#include "commands/measure/measure.h"
#include "commands/run-plugins.h"
#include "numerics/simulation/simulation.h"
#include "setup/schema/typed.h"
#include "setup/schema/value.h"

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
     .help = "On a shell, the modes of a winner are checked for every j up to this, as well as "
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

static gboolean read_bound(KestrelSpace *space, int index, GError **error) {
    const KestrelSection *section = kestrel_config_section(space->config, "optimize");
    KestrelKeyPath *axis = &space->axes[index];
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

static gboolean read_bounds(KestrelSpace *space, const KestrelSection *section, GError **error) {
    gboolean ok = TRUE;
    for (const char *const *name = kestrel_section_other_keys(section); *name; name++) {
        if (space->rank == KESTREL_MAX_VARIED) {
            return kestrel_refuse(section, *name, error, "at most %d keys can be varied",
                                  KESTREL_MAX_VARIED);
        }
        space->axes[space->rank].name = *name;
        g_autoptr(GError) cause = NULL;
        if (!read_bound(space, space->rank++, &cause)) {
            ok = kestrel_refuse(section, *name, error, "%s", cause->message);
        }
    }
    return ok;
}

static gboolean check(const KestrelSection *section, const KestrelConfig *config, GError **error) {
    g_autoptr(KestrelSpace) space = g_new0(KestrelSpace, 1);
    space->config = config;
    return read_bounds(space, section, error);
}

const KestrelSchema kestrel_optimize_schema = {
    .name = "optimize",
    .parameters = parameters,
    .other_keys = "section.key = lower, upper: a real parameter to vary, and its bounds. "
                  "section.key.item is one number of a list",
    .check = check,
};

static gboolean check_use(const KestrelSpace *space, const KestrelSection *section,
                          GError **error) {
    const KestrelCatalog *catalog = kestrel_config_catalog(space->config);
    gboolean ok = TRUE;
    for (int axis = 0; axis < space->rank; axis++) {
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
    g_autoptr(KestrelSpace) space = g_new0(KestrelSpace, 1);
    space->config = config;
    space->measure = kestrel_get_text(section, "measure");
    if (!read_bounds(space, section, error) || !check_use(space, section, error)) {
        return NULL;
    }
    if (space->rank == 0) {
        kestrel_refuse(section, NULL, error,
                       "names nothing to vary; add a line like \"section.key = lower, upper\"");
        return NULL;
    }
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

KestrelConfig *kestrel_space_config(const KestrelSpace *space, const double *point) {
    char numbers[KESTREL_MAX_VARIED][G_ASCII_DTOSTR_BUF_SIZE];
    const char *texts[KESTREL_MAX_VARIED] = {0};
    for (int axis = 0; axis < space->rank; axis++) {
        texts[axis] = kestrel_format_real(numbers[axis], kestrel_space_value(space, point, axis));
    }
    KestrelConfig *config =
        kestrel_config_vary(space->config, space->axes, (size_t)space->rank, texts);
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
    g_autoptr(KestrelConfig) config = kestrel_space_config(space, point);
    kestrel_config_set(config, "run", "plugins", plugins->str);
    if (!kestrel_config_revalidate(config, error)) {
        return NULL;
    }
    g_autofree char *text = kestrel_config_to_text(config);
    return g_strconcat("# Where `kestrel optimize` ended; summary.json has its verdict.\n"
                       "#   kestrel run best.ini\n\n",
                       text, NULL);
}
