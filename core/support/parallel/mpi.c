/* The transport over MPI: a module of its own, loaded only under a launcher. MPI's default error
 * handler ends every rank, so return codes need no checks. */
#include "support/parallel/transport.h"

#include <math.h>
#include <mpi.h>
#include <sched.h>

/* MPI counts in ints, so longer data go in pieces of this many bytes. */
static const size_t piece_bytes = (size_t)1 << 30;

typedef struct {
    MPI_Comm local;
    MPI_Op operations[2]; /* by KestrelReduction */
    GArray *requests;     /* grows to the largest exchange, and stays */
} Mpi;

/* MPI_Waitall spins, which takes a core from threads or ranks that have work. This spins only for
 * as long as neighbours in step differ, and then naps. */
static void wait_for(MPI_Request *requests, int count) {
    const gint64 start = g_get_monotonic_time();
    for (;;) {
        int done = 0;
        MPI_Testall(count, requests, &done, MPI_STATUSES_IGNORE);
        if (done) {
            return;
        }
        const gint64 microseconds = g_get_monotonic_time() - start;
        if (microseconds > 5000) {
            g_usleep((gulong)MIN(microseconds / 100, 1000));
        } else if (microseconds > 50) {
            sched_yield();
        }
    }
}

static gboolean is_plus_zero(double value) {
    return value == 0 && !signbit(value);
}

/* Unlike MPI_SUM, this keeps the sign of a lone −0. */
static void add(void *in, void *inout, int *count, G_GNUC_UNUSED MPI_Datatype *type) {
    const double *a = in;
    double *b = inout;
    for (int i = 0; i < *count; i++) {
        if (!is_plus_zero(a[i])) {
            b[i] = is_plus_zero(b[i]) ? a[i] : a[i] + b[i];
        }
    }
}

/* Unlike MPI_MAX, this keeps a NaN whichever rank has it. */
static void keep_larger(void *in, void *inout, int *count, G_GNUC_UNUSED MPI_Datatype *type) {
    const double *a = in;
    double *b = inout;
    for (int i = 0; i < *count; i++) {
        b[i] = isnan(a[i]) || a[i] > b[i] ? a[i] : b[i];
    }
}

static void *start(KestrelRanks *ranks) {
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) {
        MPI_Finalize();
        return NULL;
    }
    Mpi *mpi = g_new0(Mpi, 1);
    mpi->requests = g_array_sized_new(FALSE, FALSE, sizeof(MPI_Request), 256);
    MPI_Op_create(add, TRUE, &mpi->operations[KESTREL_REDUCE_SUM]);
    MPI_Op_create(keep_larger, TRUE, &mpi->operations[KESTREL_REDUCE_MAXIMUM]);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &mpi->local);
    MPI_Comm_rank(MPI_COMM_WORLD, &ranks->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks->size);
    MPI_Comm_rank(mpi->local, &ranks->local_rank);
    MPI_Comm_size(mpi->local, &ranks->local_size);
    return mpi;
}

static void finish(void *self) {
    Mpi *mpi = self;
    MPI_Op_free(&mpi->operations[KESTREL_REDUCE_SUM]);
    MPI_Op_free(&mpi->operations[KESTREL_REDUCE_MAXIMUM]);
    MPI_Comm_free(&mpi->local);
    MPI_Finalize();
    g_array_unref(mpi->requests);
    g_free(mpi);
}

static MPI_Request *new_request(Mpi *mpi) {
    g_array_set_size(mpi->requests, mpi->requests->len + 1);
    return &g_array_index(mpi->requests, MPI_Request, mpi->requests->len - 1);
}

static void complete_requests(Mpi *mpi) {
    wait_for(&g_array_index(mpi->requests, MPI_Request, 0), (int)mpi->requests->len);
    g_array_set_size(mpi->requests, 0);
}

static void exchange(void *self, const KestrelMessage *messages, int count) {
    for (const KestrelMessage *message = messages; message < messages + count; message++) {
        char *data = message->data;
        size_t left = message->bytes;
        for (;; data += piece_bytes, left -= piece_bytes) {
            const int bytes = (int)MIN(left, piece_bytes);
            if (message->send) {
                MPI_Isend(data, bytes, MPI_BYTE, message->peer, message->tag, MPI_COMM_WORLD,
                          new_request(self));
            } else {
                MPI_Irecv(data, bytes, MPI_BYTE, message->peer, message->tag, MPI_COMM_WORLD,
                          new_request(self));
            }
            if (left <= piece_bytes) {
                break;
            }
        }
    }
    complete_requests(self);
}

static gboolean probe(G_GNUC_UNUSED void *self, int tag, int *peer, size_t *bytes) {
    int arrived = 0;
    MPI_Status status;
    /* A probe looks first and makes progress after, so only the second sees what has just come. */
    for (int attempt = 0; attempt < 2 && !arrived; attempt++) {
        MPI_Iprobe(MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, &arrived, &status);
    }
    if (arrived) {
        int count = 0;
        MPI_Get_count(&status, MPI_BYTE, &count);
        *peer = status.MPI_SOURCE;
        *bytes = (size_t)count;
    }
    return arrived;
}

static void broadcast(void *self, int root, void *data, size_t bytes) {
    for (size_t done = 0; done < bytes; done += piece_bytes) {
        MPI_Ibcast((char *)data + done, (int)MIN(bytes - done, piece_bytes), MPI_BYTE, root,
                   MPI_COMM_WORLD, new_request(self));
    }
    complete_requests(self);
}

static void reduce(void *self, KestrelReduction reduction, double *values, size_t count) {
    Mpi *mpi = self;
    const size_t piece = piece_bytes / sizeof(double);
    for (size_t done = 0; done < count; done += piece) {
        MPI_Iallreduce(MPI_IN_PLACE, values + done, (int)MIN(count - done, piece), MPI_DOUBLE,
                       mpi->operations[reduction], MPI_COMM_WORLD, new_request(mpi));
    }
    complete_requests(mpi);
}

static void local_sum(void *self, int *values, int count) {
    Mpi *mpi = self;
    MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_INT, MPI_SUM, mpi->local, new_request(mpi));
    complete_requests(mpi);
}

const KestrelTransport kestrel_transport = {
    .version = KESTREL_VERSION,
    .start = start,
    .finish = finish,
    .exchange = exchange,
    .probe = probe,
    .broadcast = broadcast,
    .reduce = reduce,
    .local_sum = local_sum,
};
