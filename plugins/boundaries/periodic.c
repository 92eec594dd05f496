#include <kestrel/boundary.h>

static void join(const KestrelSection *section, gboolean periodic[3]) {
    for (const char *const *axis = kestrel_get_words(section, "axes"); *axis; axis++) {
        periodic[**axis - 'x'] = TRUE;
    }
}

static const KestrelBoundary methods = {.join = join};

static const KestrelParameter parameters[] = {
    {"axes", KESTREL_WORDS, .fallback = "x, y, z", .range = "x|y|z",
     .help = "The periodic axes. The others need a second boundary plugin"},
    {0},
};

KESTREL_PLUGIN(KESTREL_BOUNDARY, methods, .name = "periodic",
               .summary = "Joins the ends of a line or a box", .parameters = parameters);
