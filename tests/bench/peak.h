#ifndef KESTREL_BENCH_PEAK_H
#define KESTREL_BENCH_PEAK_H

/* Each returns how many floating-point operations it did. `sink` holds a number below one. */
double peak_flops_baseline(long rounds, double *sink);
double peak_flops_avx2(long rounds, double *sink);
double peak_flops_avx512(long rounds, double *sink);

#endif
