/* The radiative condition, for a field that leaves as f(r − speed t) / r^falloff:
 *
 *     R = ∂_t δu + speed (∂_r δu + falloff δu / r) = 0.
 *
 * A first-order system takes conditions on its incoming fields alone. So their normal derivatives
 * get the values for which the incoming part of R vanishes, and ∂_t u follows from those. */
#include <kestrel/boundary.h>

#include <string.h>

typedef struct {
    gboolean all;    /* whether every field obeys R = 0 */
    gboolean sphere; /* whether the faces are spheres */
    gboolean radial; /* whether the waves come from the origin; otherwise they are plane */
    double share;    /* of the background in the state: none in a linearized run */
    int size;
    double speed[KESTREL_MAX_COMPONENTS], falloff[KESTREL_MAX_COMPONENTS];
    double slowest, fastest;
    const double *units;
    const KestrelField *perturbation, *rate, *normal, *coordinates;
    double residual[]; /* R at every point of the surface */
} Sommerfeld;

static const KestrelParameter parameters[] = {
    {"speed", KESTREL_REALS, .fallback = "1", .range = "[0.1, 10]",
     .help = "The coordinate speed of the waves: one number, or one for each tensor of the fields"},
    {"falloff", KESTREL_REALS, .fallback = "1", .range = "[0, 16]",
     .help = "The power of 1/r by which they fall, in the same way. Plane waves do not fall"},
    {"fields", KESTREL_CHOICE, .range = "incoming|all",
     .help = "Which fields obey the condition. By default the incoming ones, and in a system of "
             "second order all"},
    {0},
};

static gboolean read_each(const KestrelSection *section, const char *key,
                          const KestrelLayout *layout, double *values, GError **error) {
    size_t count = 0;
    const double *given = kestrel_get_reals(section, key, &count);
    if (count != 1 && count != (size_t)kestrel_layout_tensors(layout)) {
        g_autoptr(GString) names = g_string_new(NULL);
        for (int t = 0; t < kestrel_layout_tensors(layout); t++) {
            g_string_append_printf(names, "%s%s", t ? ", " : "",
                                   kestrel_layout_tensor(layout, t)->name);
        }
        return kestrel_refuse(section, key, error,
                              "needs one number, or one for each of %s, but has %zu", names->str,
                              count);
    }
    for (int c = 0; c < kestrel_layout_size(layout); c++) {
        values[c] = given[count == 1 ? 0 : kestrel_layout_component(layout, c)->tensor];
    }
    return TRUE;
}

static gboolean surrounds_origin(const KestrelProblem *problem) {
    gboolean inside = problem->geometry == KESTREL_BOX;
    for (int k = 0; k < 3; k++) {
        inside = inside && !problem->periodic[k] && problem->lower[k] < 0 && problem->upper[k] > 0;
    }
    return inside;
}

static gboolean suits_second_order(const KestrelSection *section, const KestrelProblem *problem,
                                   GError **error) {
    if (g_strcmp0(kestrel_get_text(section, "fields"), "incoming") == 0) {
        return kestrel_refuse(section, "fields", error,
                              "must be all for a system of second order; frozen-incoming acts on "
                              "its incoming fields alone");
    }
    return problem->order > 0 ||
           kestrel_refuse(section, NULL, error,
                          "sets every field of a system of second order, which is unstable with a "
                          "spectral method; list centered, or frozen-incoming");
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    const KestrelProblem *problem = kestrel_simulation_problem(simulation);
    const KestrelModel *model = kestrel_simulation_model(simulation);
    const KestrelLayout *layout = kestrel_model_fields(model);
    const gboolean second_order = kestrel_layout_twice(layout) > 0;
    if (second_order && !suits_second_order(section, problem, error)) {
        return NULL;
    }
    Sommerfeld self = {
        .all = second_order || g_strcmp0(kestrel_get_text(section, "fields"), "all") == 0,
        .sphere = problem->geometry == KESTREL_SHELL || problem->geometry == KESTREL_MULTIPOLE,
        .share = !problem->linearized,
        .size = kestrel_layout_size(layout),
        .slowest = INFINITY,
        .units = kestrel_model_units(model, layout),
        .perturbation = kestrel_simulation_field(simulation, "surface.perturbation", error),
        .rate = kestrel_simulation_field(simulation, "surface.background_rate", error),
        .normal = kestrel_simulation_field(simulation, "surface.normal", error),
        .coordinates = kestrel_simulation_field(simulation, "surface.coordinates", error)};
    self.radial = self.sphere || surrounds_origin(problem);
    if (!self.perturbation || !self.rate || !self.normal || !self.coordinates ||
        !read_each(section, "speed", layout, self.speed, error) ||
        !read_each(section, "falloff", layout, self.falloff, error)) {
        return NULL;
    }
    for (int c = 0; c < self.size; c++) {
        self.slowest = fmin(self.slowest, self.speed[c]);
        self.fastest = fmax(self.fastest, self.speed[c]);
    }
    const size_t bytes = self.rate->tiles * self.size * sizeof(double[KESTREL_LANES]);
    return kestrel_simulation_reserve(simulation, (double)bytes, error)
               ? memcpy(g_malloc(sizeof self + bytes), &self, sizeof self)
               : NULL;
}

/* How the waves leave, at one point. */
typedef struct {
    double direction[3];
    double lean;   /* the share of the direction along the normal */
    double spread; /* ±1/r, or 0 */
} Ray;

static Ray ray_at(const Sommerfeld *self, size_t tile, int lane) {
    const double *x = kestrel_field_tile(self->coordinates, tile) + lane;
    const double *n = kestrel_field_tile(self->normal, tile) + lane;
    const double r = hypot(hypot(x[0], x[KESTREL_LANES]), x[2 * KESTREL_LANES]);
    Ray ray = {0};
    for (int k = 0; k < 3; k++) {
        const int at = k * KESTREL_LANES;
        ray.direction[k] = self->radial && !self->sphere ? x[at] / r : n[at];
        ray.lean += ray.direction[k] * n[at];
        ray.spread += self->radial ? ray.direction[k] * x[at] / (r * r) : 0;
    }
    return ray;
}

static void find_residual(const Sommerfeld *self, const KestrelBatch *batch, const double *dt_u,
                          double *residual) {
    const double *delta = kestrel_field_tile(self->perturbation, batch->first);
    const double *rate = kestrel_field_tile(self->rate, batch->first);
    for (int p = 0; p < batch->tiles * KESTREL_LANES; p++) {
        const Ray ray = ray_at(self, batch->first + p / KESTREL_LANES, p % KESTREL_LANES);
        for (int c = 0; c < self->size; c++) {
            const int i = (p / KESTREL_LANES * self->size + c) * KESTREL_LANES + p % KESTREL_LANES;
            double slope = self->falloff[c] * ray.spread * delta[i];
            for (int k = 0; k < 3; k++) {
                slope += ray.direction[k] * batch->gradient[k][i];
            }
            residual[i] = dt_u[i] - self->share * rate[i] + self->speed[c] * slope;
        }
    }
}

static gboolean enters(const KestrelFace *face, int tiles, int family) {
    for (int p = 0; p < tiles * KESTREL_LANES; p++) {
        if (kestrel_face_speed(face, family, p / KESTREL_LANES)[p % KESTREL_LANES] < 0) {
            return TRUE;
        }
    }
    return FALSE;
}

/* A change w in the normal derivative of a family with the speed λ changes ∂_t u by −λ w, and R by
 * (speed − λ) w. This removes the family's part of R if all fields have one speed, and otherwise
 * most of it. Returns the size of the change. */
static double relax(const Sommerfeld *self, const KestrelBatch *batch, const KestrelFace *face,
                    int family, double *dt_u, double *residual, double *part) {
    memcpy(part, residual, (size_t)batch->tiles * self->size * sizeof(double[KESTREL_LANES]));
    kestrel_face_project(face, family, part);
    double largest = 0;
    for (int p = 0; p < batch->tiles * KESTREL_LANES; p++) {
        const double lambda =
            kestrel_face_speed(face, family, p / KESTREL_LANES)[p % KESTREL_LANES];
        const double lean = ray_at(self, batch->first + p / KESTREL_LANES, p % KESTREL_LANES).lean;
        for (int c = 0; lambda < 0 && c < self->size; c++) {
            const int i = (p / KESTREL_LANES * self->size + c) * KESTREL_LANES + p % KESTREL_LANES;
            const double w = part[i] / (lambda - lean * (self->slowest + self->fastest) / 2);
            dt_u[i] -= lambda * w;
            residual[i] += (lean * self->speed[c] - lambda) * w;
            largest = fmax(largest, fabs(w) / self->units[c]);
        }
    }
    return largest;
}

static void apply(const void *data, const KestrelBatch *batch, const KestrelFace *face,
                  double *dt_u, double *scratch) {
    const Sommerfeld *self = data;
    const size_t length = (size_t)self->size * KESTREL_LANES;
    double *residual = (double *)self->residual + batch->first * length;
    find_residual(self, batch, dt_u, residual);
    if (self->all) {
        for (size_t i = 0; i < batch->tiles * length; i++) {
            dt_u[i] -= residual[i];
        }
        return;
    }
    /* Each sweep shrinks the error by at least this factor. */
    const double shrink = (self->fastest - self->slowest) / (self->fastest + self->slowest);
    double first = 0;
    for (int sweep = 0; pow(shrink, sweep) > 1e-16; sweep++) {
        double change = 0;
        for (int f = 0; f < kestrel_face_families(face) && enters(face, batch->tiles, f); f++) {
            change = fmax(change, relax(self, batch, face, f, dt_u, residual, scratch));
        }
        first = sweep == 0 ? change : first;
        if (change <= 1e-14 * first) {
            break;
        }
    }
}

static const KestrelBoundary methods = {.apply = apply, .apply_second = apply};

KESTREL_PLUGIN(KESTREL_BOUNDARY, methods, .name = "sommerfeld",
               .summary = "The radiative condition, with a speed and a fall-off for each field",
               .parameters = parameters, .provides = "boundary",
               .needs = "surface.perturbation, surface.background_rate, surface.normal, "
                        "surface.coordinates, perturbation_gradient",
               .create = create, .since = 2);
