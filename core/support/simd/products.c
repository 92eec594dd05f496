/* Matrix products, blocked so that their sums stay in registers. */
#include "support/simd/variant.h"

enum { MIX_ROWS = WIDE ? 8 : 4, MIX_VECTORS = 3 };

KESTREL_INLINE void mix_block(const KestrelMatrix *matrix, const KestrelMix *mix,
                              KestrelMixMode mode, int row, int rows, int at, int vectors) {
    real sum[8][MIX_VECTORS] = {0};
    const double *in = mix->in + at;
    const double *partner = in + mix->mirror;
    const double *entries = matrix->entries + row;
    const ptrdiff_t stride = mix->in_stride;
    for (int j = 0; j < matrix->columns; j++) {
        real line[MIX_VECTORS];
        FOR_N(v, vectors) {
            line[v] = load(in + v * WIDTH);
            if (WIDE) {
                __builtin_prefetch(in + (v + MIX_VECTORS) * WIDTH);
            }
            if (WIDE && mode == KESTREL_MIX_SUMS) {
                __builtin_prefetch(partner + (v + MIX_VECTORS) * WIDTH);
            }
            if (mode == KESTREL_MIX_SUMS) {
                line[v] += load((j ? partner : in) + v * WIDTH);
            } else if (mode == KESTREL_MIX_DIFFERENCES) {
                line[v] -= load(partner + v * WIDTH);
            }
        }
        FOR_N(i, rows)
            FOR_N(v, vectors) {
                sum[i][v] += entries[i] * line[v];
            }
        entries += matrix->rows;
        in += stride;
        partner -= stride;
    }
    double *const out = mix->out + at;
    const ptrdiff_t out_stride = mix->out_stride;
    const ptrdiff_t mirror = mix->mirror;
    FOR_N(i, rows)
        FOR_N(v, vectors) {
            const ptrdiff_t offset = (row + i) * out_stride;
            if (mode == KESTREL_MIX_UNFOLD) {
                const real even = load(out + offset + v * WIDTH);
                store(out + offset + v * WIDTH, even + sum[i][v]);
                store(out + mirror - offset + v * WIDTH, even - sum[i][v]);
            } else {
                store(out + offset + v * WIDTH, sum[i][v]);
            }
        }
}

KESTREL_INLINE void mix_rows(const KestrelMatrix *matrix, const KestrelMix *mix,
                             KestrelMixMode mode, int row, int rows) {
    if (rows > MIX_ROWS) {
        return;
    }
    int at = 0;
    for (; at + MIX_VECTORS * WIDTH <= mix->length; at += MIX_VECTORS * WIDTH) {
        mix_block(matrix, mix, mode, row, rows, at, MIX_VECTORS);
    }
    for (; at < mix->length; at += WIDTH) {
        mix_block(matrix, mix, mode, row, rows, at, 1);
    }
}

KESTREL_INLINE void mix_all(const KestrelMatrix *matrix, const KestrelMix *mix,
                            KestrelMixMode mode) {
    int blocks = (matrix->rows + MIX_ROWS - 1) / MIX_ROWS;
    for (int row = 0; blocks > 0; blocks--) {
        const int rows = (matrix->rows - row + blocks - 1) / blocks;
#define ACTION(count) mix_rows(matrix, mix, mode, row, count)
        WITH_CONSTANT(rows, ACTION)
#undef ACTION
        row += rows;
    }
}

void VARIANT(mix)(const KestrelMatrix *matrix, const KestrelMix *mix) {
    switch (mix->mode) {
    case KESTREL_MIX_PLAIN:
        mix_all(matrix, mix, KESTREL_MIX_PLAIN);
        break;
    case KESTREL_MIX_SUMS:
        mix_all(matrix, mix, KESTREL_MIX_SUMS);
        break;
    case KESTREL_MIX_DIFFERENCES:
        mix_all(matrix, mix, KESTREL_MIX_DIFFERENCES);
        break;
    case KESTREL_MIX_UNFOLD:
        mix_all(matrix, mix, KESTREL_MIX_UNFOLD);
        break;
    }
}

KESTREL_INLINE void sparse_group(int rows, int columns, const int *offsets, const double *values,
                                 const double *in, double *out) {
    for (int at = 0; at < KESTREL_LANES; at += WIDTH) {
        real sum[KESTREL_SPARSE_GROUP] = {0};
        for (int j = 0; j < columns; j++) {
            const real line = load(in + offsets[rows + j] + at);
            FOR_N(i, rows) {
                sum[i] += values[j * rows + i] * line;
            }
        }
        FOR_N(i, rows) {
            store(out + offsets[i] + at, sum[i]);
        }
    }
}

void VARIANT(sparse)(const KestrelSparse *matrix, const double *in, double *out) {
    const int *indices = matrix->indices;
    const double *values = matrix->values;
    for (int group = 0; group < matrix->groups; group++) {
        const int rows = indices[0];
        const int columns = indices[1];
#define ACTION(count) sparse_group(count, columns, indices + 2, values, in, out)
        WITH_CONSTANT(rows, ACTION)
#undef ACTION
        indices += 2 + rows + columns;
        values += rows * columns;
    }
}

KESTREL_INLINE void table_group(const struct KestrelTable *table, int tiles, const double *values,
                                const double *in, gboolean add, double *out) {
    const ptrdiff_t stride = (ptrdiff_t)table->size * KESTREL_LANES;
    const KestrelTableEntry *entry = table->entries;
    for (int row = 0; row < table->size; row++, out += KESTREL_LANES) {
        const KestrelTableEntry *constants_end = table->entries + table->end[2 * row];
        const KestrelTableEntry *end = table->entries + table->end[2 * row + 1];
        if (add && entry == end) {
            continue;
        }
        real sum[KESTREL_TABLE_GROUP] = {0};
        FOR_N(t, tiles) {
            sum[t] = add ? load(out + t * stride) : sum[t];
        }
        for (; entry < constants_end; entry++) {
            FOR_N(t, tiles) {
                sum[t] += entry->scale * load(in + entry->input + t * stride);
            }
        }
        for (; table->repeats && entry < end; entry++) {
            const real factor = entry->scale * load(values + entry->values * KESTREL_LANES);
            FOR_N(t, tiles) {
                sum[t] += factor * load(in + entry->input + t * stride);
            }
        }
        for (; entry < end; entry++) {
            const double *function = values + entry->values * tiles * KESTREL_LANES;
            FOR_N(t, tiles) {
                /* Functions are stored in the order of their first use. */
                __builtin_prefetch(function + (8 * tiles + t) * KESTREL_LANES);
                sum[t] += entry->scale * load(function + t * KESTREL_LANES) *
                          load(in + entry->input + t * stride);
            }
        }
        FOR_N(t, tiles) {
            store(out + t * stride, sum[t]);
        }
    }
}

void VARIANT(table)(const struct KestrelTable *table, const double *in, gboolean add, double *out) {
    for (int tile = 0; tile < table->tiles; tile += KESTREL_TABLE_GROUP) {
        const double *values =
            table->values + !table->repeats * tile * table->functions * KESTREL_LANES;
        const int offset = tile * table->size * KESTREL_LANES;
        for (int at = 0; at < KESTREL_LANES; at += WIDTH) {
#define ACTION(count)                                                                              \
    table_group(table, count, values + at, in + offset + at, add, out + offset + at)
            WITH_CONSTANT(table->tiles - tile, ACTION)
#undef ACTION
        }
    }
}

enum { STENCIL_ROWS = 10 };

KESTREL_INLINE void stencil_block(const KestrelStencil *stencil, gboolean along, gboolean upwind,
                                  int rows, const double *in, double *derivative, double *jump) {
    for (int at = 0; at < KESTREL_LANES; at += WIDTH) {
        real d[STENCIL_ROWS] = {0};
        real j[STENCIL_ROWS] = {0};
        for (int e = 0; e < stencil->count; e++) {
            /* Such a point is there for the jump alone. */
            if (!along && !upwind && stencil->derivative[e] == 0) {
                continue;
            }
            const double *source = in + stencil->offset[e];
            const int lanes = e * KESTREL_LANES + at;
            if (along && !upwind && rows == STENCIL_ROWS) {
                /* Eight points in turn read the same rows. Between them they fetch later ones. */
                const double *later = source + (2 * rows + e % KESTREL_LANES) * KESTREL_LANES;
                __builtin_prefetch(later);
                __builtin_prefetch(later + (rows - KESTREL_LANES) * KESTREL_LANES);
            }
            const real to_d =
                along ? load(stencil->derivative + lanes) : REAL(stencil->derivative[e]);
            const real to_j = !upwind ? to_d
                              : along ? load(stencil->jump + lanes)
                                      : REAL(stencil->jump[e]);
            FOR_N(r, rows) {
                const real value =
                    along ? REAL(source[r * KESTREL_LANES]) : load(source + r * KESTREL_LANES + at);
                d[r] += to_d * value;
                j[r] += to_j * value;
            }
        }
        FOR_N(r, rows) {
            store(derivative + r * KESTREL_LANES + at, d[r]);
            if (upwind) {
                store(jump + r * KESTREL_LANES + at, j[r]);
            }
        }
    }
}

KESTREL_INLINE void stencil_rows(const KestrelStencil *stencil, gboolean along, gboolean upwind,
                                 int rows, const double *in, double *derivative, double *jump) {
    const int block = upwind && !WIDE ? STENCIL_ROWS / 2 : STENCIL_ROWS;
    const int length = rows * KESTREL_LANES;
    int at = 0;
    for (; at + block * KESTREL_LANES <= length; at += block * KESTREL_LANES) {
        stencil_block(stencil, along, upwind, block, in + at, derivative + at, jump + at);
    }
    for (; at + 4 * KESTREL_LANES <= length; at += 4 * KESTREL_LANES) {
        stencil_block(stencil, along, upwind, 4, in + at, derivative + at, jump + at);
    }
    for (; at < length; at += KESTREL_LANES) {
        stencil_block(stencil, along, upwind, 1, in + at, derivative + at, jump + at);
    }
}

void VARIANT(stencil_along)(const KestrelStencil *stencil, int rows, const double *in,
                            double *derivative, double *jump) {
    if (stencil->jump) {
        stencil_rows(stencil, TRUE, TRUE, rows, in, derivative, jump);
    } else {
        stencil_rows(stencil, TRUE, FALSE, rows, in, derivative, derivative);
    }
}

void VARIANT(stencil_across)(const KestrelStencil *stencil, int rows, const double *in,
                             double *derivative, double *jump) {
    if (stencil->jump) {
        stencil_rows(stencil, FALSE, TRUE, rows, in, derivative, jump);
    } else {
        stencil_rows(stencil, FALSE, FALSE, rows, in, derivative, derivative);
    }
}
