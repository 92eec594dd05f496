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
    KestrelSparse **turns;  /* for each meridian, the turn of the tensors from φ = 0 to there */
    KestrelRingMatrix analysis, synthesis, d_phi;
    /* For each m: ∂_θ on the rings, and from the rings to l = m, m + 1, ... and back. */
    KestrelMatrix *d_theta, *to_harmonics, *from_harmonics;
    KestrelSparse *projector, *shares; /* and a part of its rows for each ring */
} KestrelSphere;

KestrelSphere *kestrel_sphere_new(const KestrelSimd *simd, const KestrelLayout *layout, int rings,
                                  int meridians, int max_j);
void kestrel_sphere_free(KestrelSphere *sphere);
/* In doubles. The functions below keep their state there. */
size_t kestrel_sphere_scratch(const KestrelSphere *sphere);

/* Takes in the tiles of a ring. When all are in, and each m from 0 to max_l has been made ready,
 * each ring has its derivatives. */
void kestrel_sphere_put(const KestrelSphere *sphere, int ring, const double *in, double *scratch);
void kestrel_sphere_ready(const KestrelSphere *sphere, int m, double *scratch);
void kestrel_sphere_differentiate(const KestrelSphere *sphere, int ring, double *scratch,
                                  double *d_theta, double *d_phi);

/* Once a ring has been differentiated, another can be put in its place. When all are in, the filter
 * projects on j up to max_j, in rounds that have as many shares as there are rings. Then the rings
 * can be taken out again. */
enum { KESTREL_FILTER_ROUNDS = 3 };
void kestrel_sphere_filter(const KestrelSphere *sphere, int round, int share, double *scratch);
void kestrel_sphere_take(const KestrelSphere *sphere, int ring, const double *scratch, double *out);

#endif
