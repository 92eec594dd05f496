/* A background with the fault that a macro selects. */
#include <kestrel/background.h>

void kestrel_function_that_is_nowhere(void);

static void evaluate(const void *self G_GNUC_UNUSED, const KestrelJet event[4] G_GNUC_UNUSED,
                     KestrelSpacetime *spacetime G_GNUC_UNUSED) {
#ifdef FAULT_SYMBOL
    kestrel_function_that_is_nowhere();
#endif
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_STATIONARY | KESTREL_PLANAR;
}

static const KestrelBackground methods = {
    .evaluate = evaluate, .symmetries = symmetries, .start_time = 7};

static const KestrelParameter parameters[] = {
#ifdef FAULT_DEFAULT
    {"mass", KESTREL_REAL, .fallback = "-1", .range = "(0, inf)"},
#endif
    {0},
};

#ifdef FAULT_DESCRIPTOR
#define kestrel_plugin another_name
#endif

KESTREL_DESCRIPTOR = {
#ifdef FAULT_ABI
    .abi = KESTREL_ABI + 98,
#else
    .abi = KESTREL_ABI,
#endif
#if defined(FAULT_DUPLICATE)
    .name = "rindler",
#elif defined(FAULT_SECTION)
    .name = "domain",
#else
    .name = "faulty",
#endif
#if defined(FAULT_METHOD)
    .methods_size = 0,
#elif defined(FAULT_OLDER)
    .methods_size = offsetof(KestrelBackground, start_time),
#else
    .methods_size = sizeof methods,
#endif
    .size = sizeof(KestrelPlugin),
    .kind = KESTREL_BACKGROUND,
    .parameters = parameters,
    .methods = &methods,
};
