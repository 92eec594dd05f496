/* Spherical harmonics on Gauss-Legendre points in cos θ and uniform φ. The lanes of a tile hold
 * spheres of different radii, and its components are treated as scalars, except by the filter. */
#ifndef KESTREL_GRID_SPHERE_H
#define KESTREL_GRID_SPHERE_H

#include "numerics/grid/rotation.h"

/* A Fourier sum over a ring, in its two halves that are even and odd in φ. */
typedef struct {
    KestrelMatrix even, odd;
} KestrelRingMatrix;

typedef struct {
    const KestrelSimd *simd;
    int rings, meridians; /* N_θ and N_φ */
    int max_l, max_j;
    int waves;  /* on a ring: cos mφ for m = 0 to max_l, and then sin mφ for m = 1 to max_l */
    int length; /* of a tile, in doubles */
    double *theta, *weight; /* the weight of a point is the solid angle that it stands for */
    double (*frames)[3][3]; /* ∇θ, ∇φ and ∇r at each point of the unit sphere */
    KestrelRingMatrix analysis, synthesis, d_phi;
    /* For each m: ∂_θ on the rings, and from the rings to l = m, m + 1, ... and back. */
    KestrelMatrix *d_theta, *to_harmonics, *from_harmonics;
    KestrelSparse *projector;
} KestrelSphere;

KestrelSphere *kestrel_sphere_new(const KestrelSimd *simd, const KestrelLayout *layout, int rings,
                                  int meridians, int max_j);
void kestrel_sphere_free(KestrelSphere *sphere);
/* In doubles. The functions below keep their state there. */
size_t kestrel_sphere_scratch(const KestrelSphere *sphere);

/* Takes in the tiles of a whole sphere. Then each ring has its derivatives. */
void kestrel_sphere_load(const KestrelSphere *sphere, const double *u, double *scratch);
/* The same for rings that have all been put in. */
void kestrel_sphere_ready(const KestrelSphere *sphere, double *scratch);
void kestrel_sphere_differentiate(const KestrelSphere *sphere, int ring, double *scratch,
                                  double *d_theta, double *d_phi);

/* Takes in a ring, once it has been differentiated. When all are in, the filter projects on j up
 * to max_j, and the rings can be taken out again. */
void kestrel_sphere_put(const KestrelSphere *sphere, int ring, const double *in, double *scratch);
void kestrel_sphere_filter(const KestrelSphere *sphere, double *scratch);
void kestrel_sphere_take(const KestrelSphere *sphere, int ring, const double *scratch, double *out);

#endif
