/* The fields at given points, interpolated with the accuracy of the discretization. */
#include <kestrel/diagnostic.h>
#include <string.h>

enum { MOST_COLUMNS = 10000 };

static const KestrelParameter parameters[] = {
    {"at", KESTREL_REALS, .required = TRUE,
     .help = "The points: x on a line, r on a multipole, and x, y, z for each in a shell or box"},
    {"fields", KESTREL_WORDS, .fallback = "perturbation",
     .help = "Tensors or components of the perturbation, such as g or g_xx; with state. in front, "
             "those of the state. The words perturbation and state give all of them"},
    {0},
};

/* What one interpolation gives: some components of a field at a point, for one member. */
typedef struct {
    const KestrelField *field;
    double x[3];
    int member;
    gboolean wanted[KESTREL_MAX_COMPONENTS];
} Reading;

typedef struct {
    const KestrelSimulation *simulation;
    GArray *readings; /* of Reading */
    GArray *columns;  /* of KestrelColumn, in the same order */
    GStringChunk *names;
} Probe;

static void destroy(void *data) {
    Probe *self = data;
    g_array_unref(self->readings);
    g_array_unref(self->columns);
    g_string_chunk_free(self->names);
    g_free(self);
}

/* Whether a word of `fields` asks for a component. */
static gboolean selects(const char *word, const KestrelField *field, int c) {
    const gboolean qualified =
        g_str_has_prefix(word, field->name) && word[strlen(field->name)] == '.';
    if (!qualified && !g_str_equal(field->name, "perturbation")) {
        return g_str_equal(word, field->name);
    }
    const KestrelComponent *component = kestrel_layout_component(field->layout, c);
    const char *name = qualified ? strchr(word, '.') + 1 : word;
    return g_str_equal(word, field->name) || g_ascii_strcasecmp(name, component->name) == 0 ||
           g_ascii_strcasecmp(name,
                              kestrel_layout_tensor(field->layout, component->tensor)->name) == 0;
}

static gboolean read_fields(const KestrelSection *section, Reading kinds[2], GError **error) {
    const KestrelLayout *layout = kinds->field->layout;
    gboolean ok = TRUE;
    for (const char *const *word = kestrel_get_words(section, "fields"); *word; word++) {
        gboolean known = FALSE;
        for (Reading *kind = kinds; kind < kinds + 2; kind++) {
            for (int c = 0; c < kind->field->components; c++) {
                if (selects(*word, kind->field, c)) {
                    known = kind->wanted[c] = TRUE;
                }
            }
        }
        if (!known) {
            g_autoptr(GString) tensors = g_string_new(NULL);
            for (int t = 0; t < kestrel_layout_tensors(layout); t++) {
                g_string_append_printf(tensors, "%s, ", kestrel_layout_tensor(layout, t)->name);
            }
            ok = kestrel_refuse(section, "fields", error,
                                "there is no field \"%s\"; choose from %sa component such as %s, "
                                "perturbation or state",
                                *word, tensors->str, kestrel_layout_component(layout, 0)->name);
        }
    }
    return ok;
}

/* On the z axis, a component with k indices x or y has only m = k, k − 2, ... */
static gboolean has_m(const KestrelComponent *component, int m) {
    int k = 0;
    for (int slot = 0; slot < component->rank; slot++) {
        k += component->index[slot] == 1 || component->index[slot] == 2;
    }
    return m <= k && (k - m) % 2 == 0;
}

/* The columns are named like g_xx@5, state.g_xx@3_0_4 or g_xz.cos1@5. */
static void add_reading(Probe *self, Reading reading, const char *place) {
    const KestrelModel *model = kestrel_simulation_model(self->simulation);
    const gboolean multipole =
        kestrel_simulation_problem(self->simulation)->geometry == KESTREL_MULTIPOLE;
    const gboolean state = g_str_equal(reading.field->name, "state");
    const int m = (reading.member + 1) / 2;
    g_autofree char *member =
        m ? g_strdup_printf(".%s%d", reading.member % 2 ? "cos" : "sin", m) : g_strdup("");
    const guint before = self->columns->len;
    for (int c = 0; c < reading.field->components; c++) {
        const KestrelComponent *component = kestrel_layout_component(reading.field->layout, c);
        reading.wanted[c] = reading.wanted[c] && (!multipole || has_m(component, m));
        if (reading.wanted[c]) {
            g_autofree char *name =
                g_strconcat(state ? "state." : "", component->name, member, "@", place, NULL);
            const KestrelColumn column = {
                g_string_chunk_insert(self->names, name),
                state ? KESTREL_COLUMN_PLAIN : KESTREL_COLUMN_PROBE,
                .unit = kestrel_model_units(model, reading.field->layout) + c};
            g_array_append_val(self->columns, column);
        }
    }
    if (self->columns->len > before) {
        g_array_append_val(self->readings, reading);
    }
}

static gboolean add_point(Probe *self, const KestrelSection *section, Reading kinds[2],
                          const double *at, size_t numbers, GError **error) {
    const KestrelProblem *problem = kestrel_simulation_problem(self->simulation);
    const gboolean multipole = problem->geometry == KESTREL_MULTIPOLE;
    double x[3] = {0};
    g_autoptr(GString) place = g_string_new(NULL);
    for (size_t k = 0; k < numbers; k++) {
        char digits[G_ASCII_DTOSTR_BUF_SIZE];
        x[multipole ? 2 : k] = at[k];
        g_string_append_printf(place, "%s%s", k ? "_" : "",
                               g_ascii_formatd(digits, sizeof digits, "%.15g", at[k]));
    }
    if ((multipole && *at < 0) ||
        !kestrel_simulation_interpolate(self->simulation, NULL, x, 0, NULL)) {
        g_string_replace(place, "_", ", ", 0);
        return kestrel_refuse(section, "at", error, "%s = %s lies outside domain.range",
                              numbers == 3 ? "x, y, z"
                              : multipole  ? "r"
                                           : "x",
                              place->str);
    }
    for (Reading *kind = kinds; kind < kinds + 2; kind++) {
        memcpy(kind->x, x, sizeof x);
        for (kind->member = 0; kind->member < (multipole ? problem->shape[1] : 1); kind->member++) {
            add_reading(self, *kind, place->str);
        }
    }
    return self->columns->len <= MOST_COLUMNS ||
           kestrel_refuse(section, "at", error,
                          "makes more than the limit of %d columns; list fewer points or fields",
                          MOST_COLUMNS);
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    const KestrelGeometry geometry = kestrel_simulation_problem(simulation)->geometry;
    const size_t numbers = geometry == KESTREL_SHELL || geometry == KESTREL_BOX ? 3 : 1;
    size_t count = 0;
    const double *at = kestrel_get_reals(section, "at", &count);
    if (count % numbers != 0) {
        kestrel_refuse(section, "at", error,
                       "needs x, y, z for each point of a shell or box, but has %zu number%s",
                       count, count == 1 ? "" : "s");
        return NULL;
    }
    Reading kinds[2] = {{kestrel_simulation_field(simulation, "perturbation", error)},
                        {kestrel_simulation_field(simulation, "state", error)}};
    if (!kinds[0].field || !kinds[1].field || !read_fields(section, kinds, error)) {
        return NULL;
    }
    Probe *self = g_new(Probe, 1);
    *self = (Probe){simulation, g_array_new(FALSE, FALSE, sizeof(Reading)),
                    g_array_new(TRUE, TRUE, sizeof(KestrelColumn)), g_string_chunk_new(256)};
    gboolean ok = TRUE;
    for (size_t i = 0; ok && i < count; i += numbers) {
        ok = add_point(self, section, kinds, at + i, numbers, error);
    }
    if (ok && self->columns->len == 0) {
        ok = kestrel_refuse(section, "fields", error,
                            "these components vanish on the axis of a multipole with this j");
    }
    if (!ok) {
        g_clear_pointer(&self, destroy);
    }
    return self;
}

static const KestrelColumn *columns(const void *data) {
    const Probe *self = data;
    return &g_array_index(self->columns, KestrelColumn, 0);
}

static void finish(const void *data, const KestrelTotals *totals G_GNUC_UNUSED, double *values) {
    const Probe *self = data;
    for (guint i = 0; i < self->readings->len; i++) {
        const Reading *reading = &g_array_index(self->readings, Reading, i);
        double all[KESTREL_MAX_COMPONENTS];
        kestrel_simulation_interpolate(self->simulation, reading->field, reading->x,
                                       reading->member, all);
        for (int c = 0; c < reading->field->components; c++) {
            if (reading->wanted[c]) {
                *values++ = all[c];
            }
        }
    }
}

static const KestrelDiagnostic methods = {.columns = columns, .finish = finish};

KESTREL_PLUGIN(KESTREL_DIAGNOSTIC, methods, .name = "probe", .since = 2,
               .summary = "The fields at given points, and the frequency at which they ring",
               .needs = "perturbation, state", .parameters = parameters, .create = create,
               .destroy = destroy);
