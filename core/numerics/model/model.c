/* Making a model from its two plugins. */
#include "numerics/model/private.h"

#include <string.h>

static gboolean blame(const KestrelModule *module, const char *cause, GError **error) {
    return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s: the formulation \"%s\" is faulty: %s",
                        module->path, module->plugin.name, cause);
}

static gboolean find_kernels(KestrelModel *model, const KestrelModule *module, GError **error) {
    model->complex_kernels = kestrel_module_symbol(module, "kestrel_kernels_complex");
    if (!model->complex_kernels) {
        return blame(module, "it lacks KESTREL_KERNELS", error);
    }
    if (!model->complex_kernels->has(KESTREL_KERNEL_RHS) ||
        !model->complex_kernels->has(KESTREL_KERNEL_FIELDS)) {
        return blame(module, "it needs the kernels `rhs` and `fields`", error);
    }
    model->variant = "complex";
    for (const KestrelSimd *simd = model->simd; simd && !model->tile_kernels;
         simd = kestrel_simd_below(simd)) {
        g_autofree char *symbol = g_strconcat("kestrel_kernels_", simd->name, NULL);
        model->tile_kernels = kestrel_module_symbol(module, symbol);
        model->variant = model->tile_kernels ? simd->name : model->variant;
    }
    return TRUE;
}

static gboolean read_second_order(KestrelModel *model, const KestrelModule *module,
                                  GError **error) {
    gboolean (*has)(KestrelKernelId) = model->complex_kernels->has;
    model->twice = kestrel_layout_twice(model->fields);
    model->enforces = has(KESTREL_KERNEL_ENFORCE);
    model->input_size[KESTREL_INPUT_DDU] = 6 * model->twice;
    model->shift = -1;
    for (int c = model->size - 1; c >= 0; c--) {
        const KestrelTensor *tensor = kestrel_layout_tensor(
            model->fields, kestrel_layout_component(model->fields, c)->tensor);
        if (c >= model->twice && (tensor->flags & KESTREL_TENSOR_SECOND_ORDER)) {
            return blame(module, "the fields with second derivatives must come first", error);
        }
        if (tensor->flags & KESTREL_TENSOR_SHIFT) {
            const KestrelComponent *component = kestrel_layout_component(model->fields, c);
            if (component->rank != 1 || component->index[0] == 0) {
                return blame(module, "its shift must have one spatial index", error);
            }
            model->shift = c;
        }
    }
    if (!model->twice) {
        return !model->enforces ||
               blame(module, "only a system of second order can have an `enforce` kernel", error);
    }
    if (model->size > KESTREL_MAX_SECOND_ORDER || model->twice > KESTREL_MAX_TWICE) {
        return blame(
            module,
            "a system of second order can have 64 components, and 32 with second derivatives",
            error);
    }
    model->traits.no_symmetrizer = "the system is of second order in space";
    return !(has(KESTREL_KERNEL_SYMMETRIZER) || model->has_boundary) ||
           blame(module, "a system of second order can have no `symmetrizer` or `boundary` kernel",
                 error);
}

static gboolean read_declarations(KestrelModel *model, const KestrelModule *module,
                                  GError **error) {
    const KestrelFormulation *methods = module->plugin.methods;
    gboolean (*has)(KestrelKernelId) = model->complex_kernels->has;
    g_autoptr(GError) cause = NULL;
    model->fields = kestrel_layout_new(methods->fields, &cause);
    if (!cause && methods->constraints) {
        model->constraints = kestrel_layout_new(methods->constraints, &cause);
    }
    if (cause) {
        return blame(module, cause->message, error);
    }
    if ((methods->constraints != NULL) != has(KESTREL_KERNEL_CONSTRAINTS)) {
        return blame(module, "it needs both a list of constraints and their kernel, or neither",
                     error);
    }
    if ((methods->gauge_size > 0) != has(KESTREL_KERNEL_GAUGE) || methods->gauge_size < 0 ||
        methods->gauge_size > KESTREL_MAX_COMPONENTS) {
        return blame(module, "a `gauge` kernel goes with a gauge_size from 1 to 256", error);
    }
    if (methods->set_length) {
        methods->set_length(model->formulation.self, model->length);
    }
    if (methods->traits) {
        methods->traits(model->formulation.self, &model->traits);
    }
    if (!has(KESTREL_KERNEL_SPEEDS)) {
        model->traits.speeds = 0;
    } else if (model->traits.speeds < 1 || model->traits.speeds > KESTREL_MAX_SPEEDS) {
        return blame(module, "with a `speeds` kernel, `traits` must set from 1 to 16 speeds",
                     error);
    }
    if (!has(KESTREL_KERNEL_SYMMETRIZER)) {
        model->traits.no_symmetrizer = "the formulation supplies none";
    }
    if (model->traits.no_symmetrizer) {
        memset(model->traits.parts, 0, sizeof model->traits.parts);
    }
    const int n = model->size = kestrel_layout_size(model->fields);
    model->gauge_size = methods->gauge_size;
    model->has_boundary = has(KESTREL_KERNEL_BOUNDARY);
    for (KestrelInputId i = 0; i < KESTREL_INPUT_COUNT; i++) {
        model->input_size[i] = kestrel_input_order(i) >= 0 ? n : 3;
    }
    model->input_size[KESTREL_INPUT_GAUGE] = model->gauge_size;
    model->input_size[KESTREL_INPUT_SPACETIME] = KESTREL_SPACETIME_SIZE;
    return read_second_order(model, module, error);
}

KestrelModel *kestrel_model_new(const KestrelConfig *config, GError **error) {
    g_autoptr(KestrelModel) model = g_new0(KestrelModel, 1);
    const KestrelModule *formulation = kestrel_sole_module(config, KESTREL_FORMULATION, error);
    const KestrelModule *background = kestrel_sole_module(config, KESTREL_BACKGROUND, error);
    if (!formulation || !background) {
        return NULL;
    }
    model->simd = kestrel_simd_choose(error);
    model->formulation = kestrel_instance(config, formulation);
    model->background = kestrel_instance(config, background);
    if (!model->simd || !find_kernels(model, formulation, error) ||
        !kestrel_instance_start(&model->formulation, NULL, error) ||
        !kestrel_instance_start(&model->background, NULL, error)) {
        return NULL;
    }
    const KestrelBackground *methods = model->background.plugin->methods;
    model->length = methods->length ? methods->length(model->background.self) : 1;
    if (!(model->length >= 1e-30 && model->length <= 1e30)) {
        kestrel_refuse(model->background.section, NULL, error,
                       "the spacetime's scale of length is %g, but must lie between 1e-30 and 1e30",
                       model->length);
        return NULL;
    }
    if (!read_declarations(model, formulation, error)) {
        return NULL;
    }
    kestrel_model_find_dimensions(model);
    const KestrelSection *run = kestrel_config_section(config, "run");
    model->symmetries = methods->symmetries ? methods->symmetries(model->background.self) : 0;
    model->symmetries &= ~model->traits.asymmetries;
    model->start_time =
        kestrel_has(run, "start_time") ? kestrel_get_real(run, "start_time") : methods->start_time;
    return g_steal_pointer(&model);
}

void kestrel_model_free(KestrelModel *model) {
    if (model) {
        kestrel_instance_clear(&model->formulation);
        kestrel_instance_clear(&model->background);
        kestrel_layout_free(model->fields);
        kestrel_layout_free(model->constraints);
        g_free(model);
    }
}

const KestrelLayout *kestrel_model_fields(const KestrelModel *model) {
    return model->fields;
}

const KestrelLayout *kestrel_model_constraints(const KestrelModel *model) {
    return model->constraints;
}

const KestrelTraits *kestrel_model_traits(const KestrelModel *model) {
    return &model->traits;
}

int kestrel_model_gauge_size(const KestrelModel *model) {
    return model->gauge_size;
}

unsigned kestrel_model_symmetries(const KestrelModel *model) {
    return model->symmetries;
}

const char *kestrel_model_formulation_name(const KestrelModel *model) {
    return model->formulation.plugin->name;
}

const char *kestrel_model_background_name(const KestrelModel *model) {
    return model->background.plugin->name;
}

const char *kestrel_model_variant(const KestrelModel *model) {
    return model->variant;
}

gboolean kestrel_model_has_boundary(const KestrelModel *model) {
    return model->has_boundary;
}

gboolean kestrel_model_enforces(const KestrelModel *model) {
    return model->enforces;
}

double kestrel_model_start_time(const KestrelModel *model) {
    return model->start_time;
}

void kestrel_model_report(const KestrelModel *model, KestrelReport report, void *sink) {
    const KestrelFormulation *methods = model->formulation.plugin->methods;
    if (methods->report) {
        methods->report(model->formulation.self, report, sink);
    }
}

const char *kestrel_model_singular(const KestrelModel *model, const KestrelRegion *region) {
    const KestrelBackground *methods = model->background.plugin->methods;
    return methods->singular ? methods->singular(model->background.self, region) : NULL;
}
