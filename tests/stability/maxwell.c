/* Maxwell's equations for the densities D = √g E and B, with a_kn = N g_kn/√g:
 *
 *     ∂_t D = L_β D + curl(a B),    ∂_t B = L_β B − curl(a D).
 *
 * The build gives NAME, and the FLAGS of B. */
#include <kestrel/kernel.h>

enum { A, DA = A + 9, SHIFT = DA + 27, DSHIFT = SHIFT + 3, GAUGE_SIZE = DSHIFT + 9 };

static const KestrelTensor field_list[] = {{"D", "i"}, {"B", "i", FLAGS}, {0}};
static const KestrelTensor constraint_list[] = {{"divD", ""}, {"divB", "", FLAGS}, {0}};

static void fields(const void *self G_GNUC_UNUSED, const KestrelPoint *p G_GNUC_UNUSED, real *u) {
    FOR_N(c, 6)
        u[c] = REAL(0.0);
}

static void gauge(const void *self G_GNUC_UNUSED, const KestrelPoint *p, real *out) {
    const KestrelSpacetime *s = p->spacetime;
    real g[3][3];
    real inverse[3][3];
    FOR_N(ij, 9)
        g[ij / 3][ij % 3] = s->metric[ij / 3][ij % 3].value;
    const real factor = s->lapse.value / real_sqrt(kestrel_invert(g, inverse));
    FOR(k) {
        real slope = s->lapse.d[1 + k] / s->lapse.value;
        FOR_N(ij, 9)
            slope -= 0.5 * inverse[ij / 3][ij % 3] * s->metric[ij / 3][ij % 3].d[1 + k];
        FOR_N(ij, 9) {
            out[A + ij] = factor * g[ij / 3][ij % 3];
            out[DA + 9 * k + ij] =
                slope * out[A + ij] + factor * s->metric[ij / 3][ij % 3].d[1 + k];
        }
        out[SHIFT + k] = s->shift[k].value;
        FOR(i)
            out[DSHIFT + 3 * k + i] = s->shift[i].d[1 + k];
    }
}

/* ∂_j (a_kn V^n) */
static real slope(const KestrelPoint *p, int first, int j, int k) {
    real sum = REAL(0.0);
    FOR(n)
        sum += p->gauge[DA + 9 * j + 3 * k + n] * p->u[first + n] +
               p->gauge[A + 3 * k + n] * p->du[j][first + n];
    return sum;
}

static void rhs(const void *self G_GNUC_UNUSED, const KestrelPoint *p, real *dt_u) {
    FOR_N(c, 6) {
        const int i = c % 3;
        const int own = c - i;
        dt_u[c] = (own ? -1.0 : 1.0) * (slope(p, 3 - own, (i + 1) % 3, (i + 2) % 3) -
                                        slope(p, 3 - own, (i + 2) % 3, (i + 1) % 3));
        FOR(j)
            dt_u[c] += p->gauge[SHIFT + j] * p->du[j][c] -
                       p->u[own + j] * p->gauge[DSHIFT + 3 * j + i] +
                       p->u[c] * p->gauge[DSHIFT + 4 * j];
    }
}

static void constraints(const void *self G_GNUC_UNUSED, const KestrelPoint *p, real *out) {
    FOR_N(c, 2)
        out[c] = p->du[0][3 * c] + p->du[1][3 * c + 1] + p->du[2][3 * c + 2];
}

KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge, .constraints = constraints);

static const KestrelFormulation methods = {
    .fields = field_list, .constraints = constraint_list, .gauge_size = GAUGE_SIZE};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = NAME, .summary = "Maxwell's equations");
