#include "support/base/memory.h"

#include <math.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

double *kestrel_doubles_new(size_t count) {
    /* Huge pages spare the processor a walk of the page tables for every other tile. */
    enum { HUGE_PAGE = 2 << 20 };
    const size_t bytes = MAX(count, 1) * sizeof(double);
    const size_t whole_pages = bytes / HUGE_PAGE * HUGE_PAGE;
    double *data = g_aligned_alloc(bytes, 1, whole_pages > 0 ? HUGE_PAGE : 64);
    if (whole_pages > 0) {
        (void)madvise(data, whole_pages, MADV_HUGEPAGE);
    }
    return memset(data, 0, bytes);
}

void kestrel_doubles_free(double *data) {
    g_aligned_free(data);
}

/* The number after `label` in a file of the kernel, or infinity. */
static double read_amount(const char *path, const char *label) {
    g_autofree char *text = NULL;
    const char *start = g_file_get_contents(path, &text, NULL, NULL) ? strstr(text, label) : NULL;
    if (!start) {
        return INFINITY;
    }
    start += strlen(label);
    char *end = NULL;
    const double amount = g_ascii_strtod(start, &end);
    return end == start ? INFINITY : amount;
}

static double room_under(int resource, const char *label) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return INFINITY;
    }
    const double used = 1024 * read_amount("/proc/self/status", label);
    return (double)limit.rlim_cur - (isfinite(used) ? used : 0);
}

/* The tightest limit on the way from a control group up to its root. */
static double group_limit(const char *root, const char *group, const char *file) {
    double limit = INFINITY;
    char *folder = g_build_filename(root, group, NULL);
    while (strlen(folder) >= strlen(root)) {
        g_autofree char *path = g_build_filename(folder, file, NULL);
        g_autofree char *child = folder;
        limit = fmin(limit, read_amount(path, ""));
        folder = g_path_get_dirname(child);
    }
    g_free(folder);
    return limit;
}

/* Batch schedulers limit a job's memory through its control group. */
static double control_group_limit(void) {
    g_autofree char *text = NULL;
    if (!g_file_get_contents("/proc/self/cgroup", &text, NULL, NULL)) {
        return INFINITY;
    }
    double limit = INFINITY;
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (char **line = lines; *line; line++) {
        const char *first_version = strstr(*line, ":memory:");
        if (g_str_has_prefix(*line, "0::")) {
            limit = fmin(limit, group_limit("/sys/fs/cgroup", *line + 3, "memory.max"));
        } else if (first_version) {
            limit = fmin(limit, group_limit("/sys/fs/cgroup/memory", first_version + 8,
                                            "memory.limit_in_bytes"));
        }
    }
    return limit;
}

gboolean kestrel_memory_check(double bytes, int processes, const char *what, GError **error) {
    /* Searches make thousands of small simulations, which are not worth reading /proc for. */
    if (bytes < 16e6) {
        return TRUE;
    }
    const double machine = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const double shared = fmin(machine, control_group_limit()) / processes;
    const double own = fmin(room_under(RLIMIT_AS, "VmSize:"), room_under(RLIMIT_DATA, "VmData:"));
    const double room = fmax(0, fmin(shared, own));
    return bytes <= room ||
           kestrel_fail(error, KESTREL_ERROR_SYSTEM,
                        "%s needs %.0f MB of memory, but this process can have only %.0f MB; use "
                        "fewer points, or more machines",
                        what, ceil(bytes / 1e6), floor(room / 1e6));
}
