#include "commands/modes/plan.h"

#include "numerics/grid/domain.h"
#include "numerics/model/characteristics.h"
#include "numerics/model/model.h"
#include "numerics/simulation/simulation.h"
#include "support/base/memory.h"
#include <kestrel/discretization.h>

static const KestrelParameter parameters[] = {
    {"j", KESTREL_INTEGERS, .range = "[0, 200]",
     .help = "The total angular momenta; by default all that the shell's angular grid keeps, or "
             "that of the multipole"},
    {"count", KESTREL_INTEGER, .range = "[1, 10000]",
     .help = "How many of the leading eigenvalues to examine, besides all that grow; by default 1 "
             "for each j, and 6 on a line"},
    {"refinement", KESTREL_REAL, .fallback = "1.25", .range = "[1.1, 4]",
     .help = "The points of each resolution, over those of the one before"},
    {"max_points", KESTREL_INTEGER, .range = "[2, 100000000]",
     .help = "The most points, in each subdomain, to refine to while the leading mode is in doubt. "
             "The second resolution is solved in any case. By default 100/√subdomains, or the "
             "third resolution if that is finer"},
    {"tolerance", KESTREL_REAL, .range = "(0, 1)",
     .help = "An eigenvalue that moves by more than this share of itself between the resolutions "
             "is set aside. The default is 0.01, or about 0.1 for a method of finite order"},
    {"solver", KESTREL_CHOICE, .fallback = "leading", .range = "leading|dense",
     .help = "Find the leading eigenvalues by iteration where that is faster, or always the whole "
             "spectrum"},
    {0},
};

const KestrelSchema kestrel_modes_schema = {.name = "modes", .parameters = parameters};

static gboolean check_problem(const KestrelConfig *config, const KestrelModel *model,
                              const KestrelDomain *domain, GError **error) {
    const KestrelSection *section = kestrel_config_section(config, "domain");
    const KestrelSection *modes = kestrel_config_section(config, "modes");
    const char *background = kestrel_model_background_name(model);
    const unsigned symmetries = kestrel_model_symmetries(model);
    if (!(symmetries & KESTREL_STATIONARY)) {
        return kestrel_refuse(kestrel_config_section(config, "run"), "plugins", error,
                              "\"%s\" depends on time, so it has no modes; measure growth with "
                              "`kestrel run`",
                              background);
    }
    if (domain->geometry->axes > 1) {
        return kestrel_refuse(section, "geometry", error,
                              "modes are found on a line, a multipole or a shell, not in a box; "
                              "measure growth with `kestrel run`");
    }
    if (domain->geometry->radial && !(symmetries & KESTREL_SPHERICAL)) {
        return kestrel_refuse(section, "geometry", error,
                              "the modes of a shell are split by j, which needs spherical "
                              "symmetry, and \"%s\" lacks it; measure growth with `kestrel run`",
                              background);
    }
    if (!domain->geometry->radial && kestrel_has(modes, "j")) {
        return kestrel_refuse(modes, "j", error,
                              "a split by j needs spherical symmetry, which a line lacks; remove "
                              "the key");
    }
    return TRUE;
}

static double natural_rate(const KestrelModel *model, const KestrelDomain *domain) {
    g_autofree KestrelLocal *local = g_new(KestrelLocal, 1);
    double event[4];
    double normal[3];
    kestrel_domain_event(domain, model, domain->upper[0], event, normal);
    kestrel_model_local(model, event, local);
    g_autoptr(KestrelCharacteristics) characteristics =
        kestrel_model_characteristics(model, local, normal);
    double speed = 0;
    for (int i = 0; i < characteristics->count; i++) {
        speed = fmax(speed, fabs(characteristics->speed[i]));
    }
    return (speed > 0 ? speed : 1) / (domain->upper[0] - domain->lower[0]);
}

/* The assembled operator, or later the three arrays of a dense solve. */
static double bytes_at(const KestrelModesPlan *plan, int points) {
    const double size = (double)points * plan->subdomains * plan->components;
    return 3 * sizeof(double) * size * size;
}

static void list_resolutions(KestrelModesPlan *plan) {
    const KestrelSection *section = kestrel_config_section(plan->config, "modes");
    const double refinement = kestrel_get_real(section, "refinement");
    const gboolean given = kestrel_has(section, "max_points");
    const double most =
        given ? (double)kestrel_get_integer(section, "max_points") : 100 / sqrt(plan->subdomains);
    for (plan->levels = 1; plan->levels < KESTREL_MAX_LEVELS; plan->levels++) {
        /* With the parity of the number kept, errors that alternate with it do not mask a drift. */
        const int last = plan->points[plan->levels - 1];
        const int next = last + 2 * (int)ceil((refinement - 1) * last / 2 - 1e-9);
        if (plan->levels > 1 && ((next > most && (given || plan->levels > 2)) ||
                                 !kestrel_memory_check(bytes_at(plan, next), 1, "", NULL))) {
            break;
        }
        plan->points[plan->levels] = next;
    }
}

static gboolean read_points(KestrelModesPlan *plan, GError **error) {
    const KestrelModule *module = kestrel_listed_module(plan->config, KESTREL_DISCRETIZATION);
    if (!module) {
        return kestrel_refuse(kestrel_config_section(plan->config, "run"), "plugins", error,
                              "modes needs a discretization, and none is listed; see `kestrel "
                              "plugins`");
    }
    const KestrelPlugin *plugin = &module->plugin;
    const KestrelSection *section = kestrel_config_section(plan->config, plugin->name);
    size_t count = 0;
    const gint64 *points = kestrel_get_integers(section, "points", &count);
    if (count == 0) {
        return kestrel_refuse(section, "points", error, "is needed");
    }
    if (points[0] < 2) {
        return kestrel_refuse(section, "points", error,
                              "`modes` needs more than one point along x or r, as it compares two "
                              "resolutions");
    }
    g_auto(KestrelInstance) method = kestrel_instance(plan->config, module);
    if (!kestrel_instance_start(&method, NULL, error)) {
        return FALSE;
    }
    const KestrelAxis axis = {(int)points[0], plan->lower, plan->upper, plan->periodic};
    KestrelAxisTraits traits = {0};
    ((const KestrelDiscretization *)plugin->methods)->traits(method.self, &axis, &traits);
    plan->order = traits.order;
    plan->fewest_points = traits.minimum_points;
    plan->points[0] = axis.points;
    list_resolutions(plan);
    return TRUE;
}

/* Negative on failure. */
static int shell_max_j(const KestrelModesPlan *plan, GError **error) {
    g_autoptr(KestrelSimulation) shell = kestrel_simulation_plan(plan->config, error);
    return shell ? kestrel_simulation_max_j(shell) : -1;
}

static gboolean read_j(KestrelModesPlan *plan, int multipole, GError **error) {
    size_t count = 0;
    const gint64 *given =
        kestrel_get_integers(kestrel_config_section(plan->config, "modes"), "j", &count);
    gboolean wanted[KESTREL_MAX_J + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        wanted[given[i]] = TRUE;
    }
    if (!plan->geometry->radial) {
        plan->j[plan->j_count++] = KESTREL_NO_J;
    } else if (count == 0 && plan->geometry == &kestrel_multipole) {
        wanted[multipole] = TRUE;
    } else if (count == 0) {
        const int highest = plan->grid_j = shell_max_j(plan, error);
        if (highest < 0) {
            return FALSE;
        }
        for (int j = 0; j <= MIN(highest, KESTREL_MAX_J); j++) {
            wanted[j] = TRUE;
        }
    }
    for (int j = 0; j <= KESTREL_MAX_J; j++) {
        if (wanted[j]) {
            plan->j[plan->j_count++] = j;
        }
    }
    return TRUE;
}

/* An eigenvalue that goes to zero like 1/N moves by the share `step`. A mode of a method of finite
 * order can take half as much, and still have a true error. */
static double default_tolerance(const KestrelModesPlan *plan) {
    const double step = 1 - (double)plan->points[0] / plan->points[1];
    return plan->order == 0 ? 0.01 : step / 2;
}

gboolean kestrel_modes_plan_read(KestrelModesPlan *plan, const KestrelConfig *config,
                                 GError **error) {
    g_autoptr(KestrelModel) model = kestrel_model_new(config, error);
    g_autofree KestrelDomain *domain = g_new(KestrelDomain, 1);
    if (!model || !kestrel_domain_read(domain, config, model, error) ||
        !check_problem(config, model, domain, error)) {
        return FALSE;
    }
    const KestrelSection *section = kestrel_config_section(config, "modes");
    *plan = (KestrelModesPlan){
        .config = config,
        .grid_j = -1,
        .geometry = domain->geometry,
        .lower = domain->lower[0],
        .upper = domain->upper[0],
        .periodic = domain->periodic[0],
        .subdomains = domain->subdomains,
        .components = kestrel_layout_size(kestrel_model_fields(model)),
        .unit = natural_rate(model, domain),
        .count = kestrel_has(section, "count") ? (int)kestrel_get_integer(section, "count")
                 : domain->geometry->radial    ? 1
                                               : 6,
        .dense = g_strcmp0(kestrel_get_text(section, "solver"), "dense") == 0,
    };
    if (!read_points(plan, error)) {
        return FALSE;
    }
    plan->tolerance = kestrel_has(section, "tolerance") ? kestrel_get_real(section, "tolerance")
                                                        : default_tolerance(plan);
    return read_j(plan, domain->j, error);
}

double kestrel_modes_plan_bytes(const KestrelModesPlan *plan) {
    return bytes_at(plan, plan->points[plan->levels - 1]);
}

KestrelConfig *kestrel_modes_plan_config(const KestrelModesPlan *plan, int j, int points,
                                         GError **error) {
    g_autoptr(KestrelConfig) config = kestrel_config_linearize(plan->config);
    if (j != KESTREL_NO_J) {
        kestrel_config_set(config, "domain", "geometry", "multipole");
        kestrel_config_set_real(config, "domain", "j", j);
    }
    kestrel_config_set_points(config, plan->config, points);
    return kestrel_config_revalidate(config, error) ? g_steal_pointer(&config) : NULL;
}

gboolean kestrel_modes_plan_check(const KestrelModesPlan *plan, GError **error) {
    g_autofree char *what = g_strdup_printf(
        "the matrix of `modes`, for %d fields at the %.0f points of the second resolution,",
        plan->components, (double)plan->points[1] * plan->subdomains);
    if (!kestrel_memory_check(bytes_at(plan, plan->points[1]), 1, what, error)) {
        return FALSE;
    }
    g_autoptr(KestrelConfig) config =
        kestrel_modes_plan_config(plan, plan->j[0], plan->points[0], error);
    g_autoptr(KestrelSimulation) trial =
        config ? kestrel_simulation_new_split(config, error) : NULL;
    return trial && (!plan->geometry->radial || kestrel_simulation_check_split(config, error));
}
