#include "support/simd/simd.h"

#include <string.h>

extern const KestrelSimd kestrel_simd_baseline;
#ifdef __x86_64__
extern const KestrelSimd kestrel_simd_avx2, kestrel_simd_avx512;
#endif

static const KestrelSimd *best(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl")) {
        return &kestrel_simd_avx512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return &kestrel_simd_avx2;
    }
#endif
    return &kestrel_simd_baseline;
}

const KestrelSimd *kestrel_simd_below(const KestrelSimd *simd) {
#ifdef __x86_64__
    if (simd == &kestrel_simd_avx512) {
        return &kestrel_simd_avx2;
    }
#endif
    return simd == &kestrel_simd_baseline ? NULL : &kestrel_simd_baseline;
}

const KestrelSimd *kestrel_simd_choose(GError **error) {
    const char *wanted = g_getenv("KESTREL_SIMD");
    if (!wanted || !*wanted) {
        return best();
    }
    g_autoptr(GString) names = g_string_new(NULL);
    for (const KestrelSimd *simd = best(); simd; simd = kestrel_simd_below(simd)) {
        if (strcmp(simd->name, wanted) == 0) {
            return simd;
        }
        g_string_append_printf(names, " %s", simd->name);
    }
    kestrel_fail(error, KESTREL_ERROR_INPUT,
                 "KESTREL_SIMD is \"%s\", but this processor has only:%s", wanted, names->str);
    return NULL;
}
