#include "commands/sweep/grid.h"

#include "commands/measure/measure.h"
#include "numerics/grid/domain.h"
#include "setup/config/key-path.h"
#include "setup/schema/typed.h"
#include "setup/schema/value.h"
#include <string.h>

KestrelSweep *kestrel_sweep_read(const KestrelConfig *config, GError **error) {
    const KestrelSection *section = kestrel_config_section(config, "sweep");
    const char *const *names = kestrel_section_other_keys(section);
    g_autoptr(KestrelSweep) sweep = g_new0(KestrelSweep, 1);
    sweep->config = config;
    sweep->measures = kestrel_get_words(section, "measure");
    sweep->rank = g_strv_length((char **)names);
    sweep->axes = g_new0(KestrelKeyPath, sweep->rank);
    sweep->values = g_new0(GPtrArray *, sweep->rank);
    gboolean ok = TRUE;
    double cases = 1;
    for (size_t k = 0; k < sweep->rank; k++) {
        KestrelKeyPath *axis = &sweep->axes[k];
        axis->name = names[k];
        g_autoptr(GError) cause = NULL;
        if (!kestrel_key_path_read(axis, config, &cause) ||
            !kestrel_key_path_check_overlap(sweep->axes, axis, &cause) ||
            !(sweep->values[k] = kestrel_key_path_values(axis, section, axis->name, &cause))) {
            ok = kestrel_refuse(section, axis->name, error, "%s", cause->message);
        } else if ((cases *= sweep->values[k]->len) > KESTREL_MAX_SWEEP_CASES) {
            kestrel_refuse(section, axis->name, error,
                           "makes a grid of %.0f cases, but the limit is %d", cases,
                           KESTREL_MAX_SWEEP_CASES);
            return NULL;
        }
    }
    for (const char *const *measure = sweep->measures; *measure; measure++) {
        if (g_strv_contains(measure + 1, *measure)) {
            ok = kestrel_refuse(section, "measure", error, "\"%s\" is listed twice", *measure);
        }
    }
    sweep->cases = (size_t)cases;
    return ok ? g_steal_pointer(&sweep) : NULL;
}

void kestrel_sweep_free(KestrelSweep *sweep) {
    if (!sweep) {
        return;
    }
    for (size_t k = 0; k < sweep->rank; k++) {
        g_clear_pointer(&sweep->values[k], g_ptr_array_unref);
    }
    g_free(sweep->values);
    g_free(sweep->axes);
    g_free(sweep);
}

size_t kestrel_sweep_stride(const KestrelSweep *sweep, size_t axis) {
    size_t stride = 1;
    for (size_t later = axis + 1; later < sweep->rank; later++) {
        stride *= sweep->values[later]->len;
    }
    return stride;
}

size_t kestrel_sweep_position(const KestrelSweep *sweep, size_t axis, size_t index) {
    return index / kestrel_sweep_stride(sweep, axis) % sweep->values[axis]->len;
}

KestrelConfig *kestrel_sweep_config(const KestrelSweep *sweep, size_t index) {
    g_autofree const char **texts = g_new(const char *, sweep->rank);
    for (size_t k = 0; k < sweep->rank; k++) {
        texts[k] = sweep->values[k]->pdata[kestrel_sweep_position(sweep, k, index)];
    }
    KestrelConfig *config = kestrel_config_vary(sweep->config, sweep->axes, sweep->rank, texts);
    kestrel_config_remove(config, "sweep", NULL);
    /* `modes` would otherwise solve the same list of j for every value. */
    for (size_t k = 0; k < sweep->rank; k++) {
        if (g_str_equal(sweep->axes[k].name, "domain.j") &&
            kestrel_domain_geometry(sweep->config)->radial) {
            kestrel_config_set(config, "modes", "j", texts[k]);
        }
    }
    return config;
}

JsonNode *kestrel_sweep_value(const KestrelSweep *sweep, size_t axis, size_t position) {
    const char *text = sweep->values[axis]->pdata[position];
    const KestrelParameter *parameter = &sweep->axes[axis].parameter;
    KestrelValue value;
    kestrel_value_read(&value, parameter, text, NULL);
    JsonNode *node = json_node_alloc();
    if (value.count != 1) {
        json_node_init_string(node, text);
    } else if (parameter->type == KESTREL_BOOLEAN) {
        json_node_init_boolean(node, value.integers[0] != 0);
    } else if (value.integers) {
        json_node_init_int(node, value.integers[0]);
    } else if (value.reals) {
        json_node_init_double(node, value.reals[0]);
    } else {
        json_node_init_string(node, value.words[0]);
    }
    kestrel_value_clear(&value);
    return node;
}

static gboolean check(G_GNUC_UNUSED const KestrelSection *section, const KestrelConfig *config,
                      GError **error) {
    g_autoptr(KestrelSweep) sweep = kestrel_sweep_read(config, error);
    return sweep != NULL;
}

static const KestrelParameter parameters[] = {
    {"measure", KESTREL_WORDS, .fallback = "modes", .range = KESTREL_MEASURES,
     .help = "The commands that give a growth rate for each case"},
    {0},
};

const KestrelSchema kestrel_sweep_schema = {
    .name = "sweep",
    .parameters = parameters,
    .other_keys =
        "section.key, or section.key.item for one number of a list, with a list of values "
        "or start:step:stop. Several keys make a grid",
    .check = check,
};
