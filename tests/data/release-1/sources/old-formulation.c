/* A scalar wave on a curved background, □ψ = 0, in first-order form:
 *
 *     ∂_t ψ   = N^k ∂_k ψ − N Π
 *     ∂_t Π   = N^k ∂_k Π − N g^ij ∂_i Φ_j + N K Π + N J^i Φ_i
 *     ∂_t Φ_i = N^k ∂_k Φ_i − N ∂_i Π + Φ_k ∂_i N^k − Π ∂_i N + γ N C_i
 *
 * N K √g = ∂_k(√g N^k) − ∂_t √g, and N J^i √g = −∂_j(N √g g^ij). The constraint
 * C_i = ∂_i ψ − Φ_i decays at the rate γ N. */
#include <kestrel/kernel.h>

/* Where each tensor starts among the fields, and among the fixed functions of the background. */
enum { PSI, PI, PHI };
enum { N, NK, SHIFT, NJ = SHIFT + 3, DN = NJ + 3, DSHIFT = DN + 3, INVERSE = DSHIFT + 9 };
enum { GAUGE_SIZE = INVERSE + 9 };

static const KestrelTensor field_list[] = {{"psi", ""}, {"Pi", ""}, {"Phi", "i"}, {0}};
static const KestrelTensor constraint_list[] = {{"C", "i"}, {0}};

static const KestrelParameter parameters[] = {
    {"gamma", KESTREL_REAL, .fallback = "0", .help = "The rate at which the constraint is damped"},
    {0},
};

typedef struct {
    double gamma;
} Wave;

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const Wave wave = {.gamma = kestrel_get_real(section, "gamma")};
    return g_memdup2(&wave, sizeof wave);
}

/* The background holds no wave. */
static void fields(const void *self G_GNUC_UNUSED, const KestrelPoint *p G_GNUC_UNUSED, real *u) {
    FOR_N(c, PHI + 3) {
        u[c] = REAL(0.0);
    }
}

/* The derivative d[0] of a jet is along t, and d[1 + k] along x^k. */
static void gauge(const void *self G_GNUC_UNUSED, const KestrelPoint *p, real *out) {
    const KestrelSpacetime *s = p->spacetime;
    real g[3][3];
    real inverse[3][3];
    real d_log_sqrt_g[4] = {0};
    FOR(i)
        FOR(j)
            g[i][j] = s->metric[i][j].value;
    kestrel_invert(g, inverse);
    FOR_N(a, 4)
        FOR(i)
            FOR(j)
                d_log_sqrt_g[a] += 0.5 * inverse[i][j] * s->metric[i][j].d[a];

    out[N] = s->lapse.value;
    out[NK] = -d_log_sqrt_g[0];
    FOR(i) {
        out[NK] += s->shift[i].d[1 + i] + s->shift[i].value * d_log_sqrt_g[1 + i];
        out[SHIFT + i] = s->shift[i].value;
        out[DN + i] = s->lapse.d[1 + i];
        out[NJ + i] = REAL(0.0);
        FOR(j) {
            out[INVERSE + 3 * i + j] = inverse[i][j];
            out[DSHIFT + 3 * i + j] = s->shift[j].d[1 + i];
            real sum = s->lapse.d[1 + j] + out[N] * d_log_sqrt_g[1 + j];
            FOR(k)
                FOR(l)
                    sum -= out[N] * inverse[k][l] * s->metric[j][k].d[1 + l];
            out[NJ + i] -= inverse[i][j] * sum;
        }
    }
}

static void constraints(const void *self G_GNUC_UNUSED, const KestrelPoint *p, real *C) {
    FOR(i)
        C[i] = p->du[i][PSI] - p->u[PHI + i];
}

static void rhs(const void *self, const KestrelPoint *p, real *dt_u) {
    const Wave *wave = self;
    const real *u = p->u;
    const real *b = p->gauge;
    real C[3];
    constraints(self, p, C);

    dt_u[PSI] = -b[N] * u[PI];
    dt_u[PI] = b[NK] * u[PI];
    FOR(i) {
        dt_u[PI] += b[NJ + i] * u[PHI + i];
        FOR(j)
            dt_u[PI] -= b[N] * b[INVERSE + 3 * i + j] * p->du[i][PHI + j];
        dt_u[PHI + i] = b[N] * (wave->gamma * C[i] - p->du[i][PI]) - u[PI] * b[DN + i];
        FOR(k)
            dt_u[PHI + i] += u[PHI + k] * b[DSHIFT + 3 * i + k];
    }
    FOR_N(c, PHI + 3)
        FOR(k)
            dt_u[c] += b[SHIFT + k] * p->du[k][c];
}

/* The energy density is ψ² + (Π − γ ψ)² + g^ij Φ_i Φ_j. */
static void symmetrizer(const void *self, const KestrelPoint *p, real *out) {
    const Wave *wave = self;
    out[PI] = p->w[PI] - wave->gamma * p->w[PSI];
    out[PSI] = p->w[PSI] - wave->gamma * out[PI];
    FOR(i) {
        out[PHI + i] = REAL(0.0);
        FOR(j)
            out[PHI + i] += p->gauge[INVERSE + 3 * i + j] * p->w[PHI + j];
    }
}

KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge, .constraints = constraints,
                .symmetrizer = symmetrizer);

static const KestrelFormulation methods = {
    .fields = field_list, .constraints = constraint_list, .gauge_size = GAUGE_SIZE};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = "old-formulation",
               .summary = "A scalar wave on a curved background", .parameters = parameters,
               .create = create);
