/* The arrays that can hold a whole state, with its ghosts. Whoever needs one borrows it. */
#ifndef KESTREL_SIMULATION_BUFFERS_H
#define KESTREL_SIMULATION_BUFFERS_H

#include "support/base/memory.h"

typedef struct {
    double *memory;
    size_t length;
    int count;
    guint32 lent; /* one bit for each */
} KestrelBuffers;

static inline KestrelBuffers kestrel_buffers_new(int count, size_t length) {
    /* With this offset, the same point of each falls in another set of the cache. */
    enum { STAGGER = 136 };
    return (KestrelBuffers){kestrel_doubles_new(count * (length + STAGGER)), length + STAGGER,
                            count};
}

/* It holds whatever its last borrower left. */
static inline double *kestrel_buffers_borrow(KestrelBuffers *buffers) {
    const int free = g_bit_nth_lsf(~buffers->lent, -1);
    g_assert(free < buffers->count);
    buffers->lent |= 1U << (unsigned)free;
    return buffers->memory + free * buffers->length;
}

/* Clears the pointer, which may be NULL already. */
static inline void kestrel_buffers_return(KestrelBuffers *buffers, double **buffer) {
    if (*buffer) {
        buffers->lent &= ~(1U << (size_t)(*buffer - buffers->memory) / buffers->length);
        *buffer = NULL;
    }
}

#endif
