/* The executable: what must be settled before the libraries are loaded. */
#include <kestrel/kestrel.h>

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* OpenBLAS starts a thread for each CPU as it is loaded, before main. Each spins for a while and
 * maps 128 MB, and under a memory cap it retries for ever. Setting its variable in the environment
 * would come too late, so this sets the two counts that it would work out from it. */
extern int blas_cpu_number __attribute__((weak));
extern int blas_num_threads __attribute__((weak));

static void keep_openblas_serial(void) {
    if (&blas_cpu_number && &blas_num_threads) {
        blas_cpu_number = blas_num_threads = 1;
    }
}

__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(void) = keep_openblas_serial;

/* By default a thread of libgomp spins for milliseconds at a barrier, on a core that the thread it
 * waits for may need. This count lasts some tens of microseconds, which covers the waits of a run
 * that has its cores to itself. libgomp asks for it as it is loaded, when it is too early to set a
 * variable, so the program's own getenv supplies the default. */
static char spin_count[] = "1000";

static char *find_variable(const char *name) {
    const size_t length = strlen(name);
    for (char **entry = environ; entry && *entry; entry++) {
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=') {
            return *entry + length + 1;
        }
    }
    return NULL;
}

char *getenv(const char *name) {
    char *value = find_variable(name);
    return !value && strcmp(name, "GOMP_SPINCOUNT") == 0 && !find_variable("OMP_WAIT_POLICY")
               ? spin_count
               : value;
}

int main(int argc G_GNUC_UNUSED, char **argv) {
    /* The eigensolvers take and free arrays of megabytes all the time. By default each would come
     * from the system afresh, and be faulted in page by page. */
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
    return kestrel_main(argv);
}
