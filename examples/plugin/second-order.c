/* A scalar wave on a curved background, □ψ = 0, of second order in space:
 *
 *     ∂_t ψ = N^k ∂_k ψ − N Π
 *     ∂_t Π = N^k ∂_k Π − N g^ij ∂_i ∂_j ψ + N K Π + N J^i ∂_i ψ
 *
 * N K √g = ∂_k(√g N^k) − ∂_t √g, and N J^i √g = −∂_j(N √g g^ij). */
#include <kestrel/kernel.h>

enum { PSI, PI };

/* The fields whose second derivatives the equations take come first. */
static const KestrelTensor field_list[] = {
    {"psi", "", KESTREL_TENSOR_SECOND_ORDER}, {"Pi", ""}, {0}};

/* The fixed functions of the background. */
typedef struct {
    real N, NK, shift[3], NJ[3], inverse[3][3];
} Gauge;

/* The background holds no wave. */
static void fields(const void *self G_GNUC_UNUSED, const KestrelPoint *p G_GNUC_UNUSED, real *u) {
    u[PSI] = u[PI] = REAL(0.0);
}

/* The derivative d[0] of a jet is along t, and d[1 + k] along x^k. */
static void gauge(const void *self G_GNUC_UNUSED, const KestrelPoint *p, real *out) {
    const KestrelSpacetime *s = p->spacetime;
    Gauge *b = (Gauge *)out;
    real g[3][3];
    FOR(i)
        FOR(j)
            g[i][j] = s->metric[i][j].value;
    *b = (Gauge){.N = s->lapse.value};
    kestrel_invert(g, b->inverse);
    FOR(i) {
        b->shift[i] = s->shift[i].value;
        b->NK += s->shift[i].d[1 + i];
        FOR(j) {
            b->NK -= 0.5 * b->inverse[i][j] * s->metric[i][j].d[0];
            b->NJ[i] -= b->inverse[i][j] * s->lapse.d[1 + j];
            FOR(k) {
                b->NK += 0.5 * b->inverse[i][j] * s->metric[i][j].d[1 + k] * s->shift[k].value;
                FOR(l)
                    b->NJ[i] += b->N * b->inverse[i][j] * b->inverse[k][l] *
                                (s->metric[j][k].d[1 + l] - 0.5 * s->metric[k][l].d[1 + j]);
            }
        }
    }
}

static void rhs(const void *self G_GNUC_UNUSED, const KestrelPoint *p, real *dt_u) {
    const Gauge *b = (const Gauge *)p->gauge;
    dt_u[PSI] = -b->N * p->u[PI];
    dt_u[PI] = b->NK * p->u[PI];
    FOR(i) {
        dt_u[PSI] += b->shift[i] * p->du[i][PSI];
        dt_u[PI] += b->shift[i] * p->du[i][PI] + b->NJ[i] * p->du[i][PSI];
        FOR(j)
            dt_u[PI] -= b->N * b->inverse[i][j] * p->ddu[i][j][PSI];
    }
}

KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge);

static const KestrelFormulation methods = {.fields = field_list,
                                           .gauge_size = sizeof(Gauge) / sizeof(real)};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = "scalar-wave",
               .summary = "A scalar wave of second order in space, on a curved background");
