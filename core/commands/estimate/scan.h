/* The algebraic rates over an extent: sampled on a lattice, and maximized from its peaks. */
#ifndef KESTREL_ESTIMATE_SCAN_H
#define KESTREL_ESTIMATE_SCAN_H

#include "commands/estimate/rate.h"
#include "numerics/grid/domain-point.h"
#include "runtime/job/job.h"

typedef struct {
    KestrelDomainPoint place;
    KestrelRates rates;
} KestrelSample;

typedef struct {
    /* Where each rate is largest. If any sample has a fault, both are such a sample. */
    KestrelSample best[KESTREL_RATE_KINDS];
    /* For each x or r of the lattice, the largest of each rate over the other coordinates. */
    int rows;
    KestrelSample *profile;
} KestrelScan;

/* `points` is the size of the lattice along x or r, and `across` along y, z or θ. The result does
 * not depend on the job's threads. */
KestrelScan *kestrel_scan_new(const KestrelJob *job, const KestrelEstimateSetup *setup,
                              const KestrelExtent *extent, int points, int across);
void kestrel_scan_free(KestrelScan *scan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelScan, kestrel_scan_free)

#endif
