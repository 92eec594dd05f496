/* The five-stage, fourth-order method of Carpenter and Kennedy (1994), in Williamson's form:
 *
 *     s ← A_i s + Δt f(u),    u ← u + B_i s. */
#include <kestrel/stepper.h>

enum { STAGES = 5 };

static const double A[STAGES] = {0, -567301805773.0 / 1357537059087,
                                 -2404267990393.0 / 2016746695238, -3550918686646.0 / 2091501179385,
                                 -1275806237668.0 / 842570457699};
static const double B[STAGES] = {1432997174477.0 / 9575080441755, 5161836677717.0 / 13612068292357,
                                 1720146321549.0 / 2090206949498, 3134564353537.0 / 4481467310338,
                                 2277821191437.0 / 14882151754819};

static void tableau(const void *self G_GNUC_UNUSED, KestrelTableau *t) {
    *t = (KestrelTableau){.stages = STAGES, .order = 4, .radius = 3.168};
    double s[STAGES] = {0}; /* the weight of each k in s */
    for (int i = 0; i < STAGES; i++) {
        double *next = i + 1 < STAGES ? t->a[i + 1] : t->b;
        for (int j = 0; j <= i; j++) {
            s[j] = A[i] * s[j] + (j == i);
            next[j] = t->a[i][j] + B[i] * s[j];
        }
    }
}

static const KestrelStepper methods = {.tableau = tableau};

KESTREL_PLUGIN(
    KESTREL_STEPPER, methods, .name = "low-storage-rk4",
    .summary = "Low-storage fourth-order Runge-Kutta, with five stages and a longer step",
    .since = 2);
