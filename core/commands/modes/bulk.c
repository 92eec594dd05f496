/* Which growing modes of a finite shell are there without its outer boundary too. */
#include "commands/modes/eigenfunction.h"
#include "commands/modes/result.h"
#include "numerics/model/scales.h"
#include "setup/schedule/schedule.h"
#include "support/base/json.h"

/* Two modes are the same from this cosine between their eigenfunctions on, unless their eigenvalues
 * differ in argument by more than this angle, as when only one of them oscillates. */
static const double SAME_MODE = 0.8, SAME_KIND = G_PI_4;

KestrelConfig *kestrel_bulk_plan(const KestrelModesPlan *finite, KestrelModesPlan *open,
                                 GError **error) {
    if (!finite->geometry->radial) {
        kestrel_refuse(kestrel_config_section(finite->config, "modes"), "bulk", error,
                       "needs a shell or a multipole, whose outer boundary can be taken away");
        return NULL;
    }
    g_autoptr(KestrelConfig) config = kestrel_config_copy(finite->config);
    g_autoptr(GString) names =
        g_string_new(kestrel_default_provider(finite->config, "exterior")->name);
    for (const char *const *name =
             kestrel_get_words(kestrel_config_section(finite->config, "run"), "plugins");
         *name; name++) {
        const KestrelSection *section = kestrel_config_section(finite->config, *name);
        if (kestrel_section_parameter(section, "faces") && kestrel_has(section, "faces")) {
            const char *const *faces = kestrel_get_words(section, "faces");
            if (!g_strv_contains(faces, "inner") && !g_strv_contains(faces, "lower") &&
                !g_strv_contains(faces, "all")) {
                continue;
            }
            kestrel_config_set(config, *name, "faces", "inner");
        }
        g_string_append_printf(names, ", %s", *name);
    }
    kestrel_config_set(config, "run", "plugins", names->str);
    return kestrel_config_revalidate(config, error) &&
                   kestrel_modes_plan_read(open, config, error) &&
                   kestrel_modes_plan_check(open, error)
               ? g_steal_pointer(&config)
               : NULL;
}

/* A sample of `count` around a circle, from the trigonometric polynomial through an odd number. */
static double complex sample_at(const double *parts, size_t size, int members, int index,
                                int count) {
    double complex value = 0;
    for (int i = 0; i < members; i++) {
        const double angle = G_PI * ((double)index / count - (double)i / members);
        value += CMPLX(parts[i], parts[size + i]) *
                 (members == count ? i == index
                  : angle == 0     ? 1
                                   : sin(members * angle) / (members * sin(angle)));
    }
    return value;
}

static double overlap(const KestrelModes *finite, const KestrelMode *mode, const KestrelModes *open,
                      const KestrelMode *other) {
    const KestrelLeadingModes *own = kestrel_modes_holder(finite, mode);
    const KestrelLeadingModes *theirs = kestrel_modes_holder(open, other);
    g_autofree double *function = kestrel_eigenfunction_resample(
        &open->plan, other->function, theirs->members, theirs->points, own->points, own->axis);
    const size_t rows = (size_t)finite->plan.components * own->points;
    double complex product = 0;
    double squares[2] = {0};
    for (size_t i = 0; i < rows * own->members; i++) {
        const size_t row = i / own->members;
        const double scale = kestrel_model_scales(finite->model)[row / own->points];
        const double complex a =
            CMPLX(mode->function[i], mode->function[rows * own->members + i]) / scale;
        const double complex b = sample_at(function + row * theirs->members, rows * theirs->members,
                                           theirs->members, (int)(i % own->members), own->members) /
                                 scale;
        product += conj(a) * b;
        squares[0] += creal(conj(a) * a);
        squares[1] += creal(conj(b) * b);
    }
    return cabs(product) / sqrt(squares[0] * squares[1]);
}

static gboolean grows(const KestrelMode *mode) {
    return creal(mode->value) > mode->error;
}

void kestrel_bulk_compare(const KestrelModes *finite, const KestrelModes *open,
                          JsonObject *summary) {
    json_object_set_object_member(summary, "open", kestrel_modes_summary(open));
    g_autoptr(GPtrArray) unclaimed = g_ptr_array_copy(open->modes, NULL, NULL);
    for (guint i = 0; i < finite->listed->len; i++) {
        const KestrelMode *mode = finite->listed->pdata[i];
        JsonObject *object = json_array_get_object_element(kestrel_json_array(summary, "modes"), i);
        const KestrelMode *partner = NULL;
        double best = 0;
        for (guint k = 0; grows(mode) && k < unclaimed->len; k++) {
            const KestrelMode *other = unclaimed->pdata[k];
            const double cosine = grows(other) && other->j == mode->j &&
                                          other->parity == mode->parity &&
                                          fabs(carg(other->value / mode->value)) < SAME_KIND
                                      ? overlap(finite, mode, open, other)
                                      : 0;
            partner = cosine > fmax(best, SAME_MODE) ? other : partner;
            best = fmax(best, cosine);
        }
        if (grows(mode)) {
            json_object_set_boolean_member(object, "survives", partner != NULL);
            kestrel_json_set_real(object, "overlap", best);
        }
        if (partner) {
            g_ptr_array_remove(unclaimed, (void *)partner);
            kestrel_json_set_real(object, "open_growth_rate", creal(partner->value));
            kestrel_json_set_real(object, "open_frequency", cimag(partner->value));
        }
    }
}
