/* Each plugin here is right, except for the one mistake that its key `flaw` chooses. */
#ifndef KESTREL_TESTS_FLAW_H
#define KESTREL_TESTS_FLAW_H

#include <kestrel/plugin.h>

static inline void *create(const KestrelSection *section,
                           KestrelSimulation *simulation G_GNUC_UNUSED,
                           GError **error G_GNUC_UNUSED) {
    return g_strdup(kestrel_get_text(section, "flaw"));
}

/* 1 if the plugin has this flaw, and otherwise 0. */
static inline double flaw(const void *self, const char *name) {
    return g_str_equal(self, name);
}

#endif
