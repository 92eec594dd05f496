/* What Z4c and CCZ4 share beyond BSSN: the field Theta, which is also a constraint. */
#ifndef CONFORMAL_Z4_H
#define CONFORMAL_Z4_H

#include "gauge.h"

/* α κ₁ */
KESTREL_INLINE real damping(const Conformal *c, const Fields *u) {
    return c->divide_by_lapse ? REAL(c->kappa1) : c->kappa1 * u->alpha;
}

static void fields(const void *self G_GNUC_UNUSED, const KestrelPoint *point, real *out) {
    conformal_fields(point->spacetime, (Fields *)out);
    ((Fields *)out)->Theta = REAL(0);
}

static void enforce(const void *self, const KestrelPoint *point, real *out) {
    conformal_enforce(self, point, Z4_SIZE, out);
}

/* The trace of the extrinsic curvature is the evolved one plus `share` times Theta. */
KESTREL_INLINE void z4_constraints(const KestrelPoint *point, double share, real *out) {
    Geometry q;
    real dK[3];
    find_geometry(point, &q);
    FOR(i) {
        dK[i] = q.du[i]->K + share * q.du[i]->Theta;
    }
    find_constraints(&q, q.u->K + share * q.u->Theta, dK, (Constraints *)out);
    ((Constraints *)out)->Theta = q.u->Theta;
}

static const KestrelTensor constraint_list[] = {
    CONFORMAL_CONSTRAINTS, {"theta", "", KESTREL_TENSOR_AUXILIARY}, {0}};

#endif
