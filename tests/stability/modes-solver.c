/* The eigenvalue solvers, on matrices whose spectrum is known by construction. */
#include "numerics/eigen/half-plane.h"
#include "support/suite.h"
#include <cblas.h>
#include <math.h>

enum { SIZE = 400 };

static KestrelModeBlock *block_of(int points, int fields, const double *matrix) {
    double coupling[4];
    KestrelBlockMatrix rows = {.fields = fields};
    for (int point = 0; point < points; point++) {
        /* Each pair of fields is a term. */
        KestrelBlockRow *row = kestrel_block_matrix_grow(&rows);
        for (int i = 0; i < points * fields * fields; i++) {
            const int term = i % (fields * fields);
            const double entry =
                matrix[((size_t)(i / fields) * points + point) * fields + i % fields];
            kestrel_block_row_block(row, term)[term] = 1;
            if (entry != 0) {
                kestrel_block_row_couple(row, term, i / (fields * fields), entry);
            }
        }
    }
    KestrelOperator whole = {&rows, coupling};
    CU_ASSERT(kestrel_operator_weigh(&whole) > 0);
    int group[8];
    CU_ASSERT_EQUAL(kestrel_operator_groups(&whole, group), 1);
    KestrelModeBlock *block = kestrel_mode_block_new(&whole, group, 0);
    kestrel_block_matrix_clear(&rows);
    return block;
}

/* Random plane rotations keep the eigenvalues, and hide them. */
static void scramble(int n, double *matrix) {
    g_autoptr(GRand) random = g_rand_new_with_seed(5);
    for (int turn = 0; turn < 10 * n; turn++) {
        const size_t a = turn % n;
        const size_t b = (a + g_rand_int_range(random, 1, n)) % n;
        const double angle = g_rand_double_range(random, 0, 2 * G_PI);
        cblas_drot(n, matrix + a, n, matrix + b, n, cos(angle), sin(angle));
        cblas_drot(n, matrix + a * n, 1, matrix + b * n, 1, cos(angle), sin(angle));
    }
}

static void set_pair(double *matrix, int first, double rate, double frequency) {
    matrix[first * SIZE + first] = matrix[(first + 1) * SIZE + first + 1] = rate;
    matrix[first * SIZE + first + 1] = frequency;
    matrix[(first + 1) * SIZE + first] = -frequency;
}

static double *damped_waves(void) {
    double *matrix = g_new0(double, (size_t)SIZE *SIZE);
    for (int i = 0; i < SIZE; i += 2) {
        set_pair(matrix, i, -0.1 - 0.15 * i, 1 + 0.5 * i);
    }
    return matrix;
}

static void free_spectrum(KestrelSpectrum *spectrum) {
    spectrum->methods->free(spectrum);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSpectrum, free_spectrum)

static KestrelSpectrum *searched(KestrelModeBlock *block, double unit, int wanted) {
    KestrelSpectrum *spectrum = kestrel_half_plane_new(block, unit, wanted);
    CU_ASSERT(spectrum->methods->deepen(spectrum) && !spectrum->failed);
    return spectrum;
}

static const KestrelEigenpair *leading(KestrelSpectrum *spectrum, int place) {
    return spectrum->methods->leading(spectrum, place, -INFINITY);
}

static void check_eigenvector(const double *matrix, int n, const KestrelEigenpair *pair) {
    const double complex *vector = pair->vector;
    const double norm = cblas_dznrm2(n, vector, 1);
    for (int row = 0; row < n; row++) {
        double complex residual = -pair->value * vector[row];
        for (int column = 0; column < n; column++) {
            residual += matrix[column * n + row] * vector[column];
        }
        ASSERT_NEAR(cabs(residual) / norm, 0, 1e-7);
    }
}

/* The propagator shrinks the rate of the fast wave below that of the slow one. */
static void iteration_finds_a_leader_of_high_frequency(void) {
    g_autofree double *matrix = damped_waves();
    set_pair(matrix, 10, 0.2, 0.5);
    set_pair(matrix, 12, 0.3, 250);
    scramble(SIZE, matrix);
    KestrelModeBlock *block = block_of(SIZE, 1, matrix);
    g_autoptr(KestrelSpectrum) spectrum = searched(block, 1, 1);
    CU_ASSERT(isfinite(spectrum->floor) && spectrum->floor < 0);
    const KestrelEigenpair *leader = leading(spectrum, 0);
    ASSERT_NEAR(cabs(leader->value - CMPLX(0.3, 250)), 0, 1e-8);
    ASSERT_NEAR(cabs(leading(spectrum, 1)->value - CMPLX(0.2, 0.5)), 0, 1e-8);
    check_eigenvector(matrix, SIZE, leader);
}

/* Rounding alone would give this Jordan block a rate of 1e-5. */
static void a_defective_zero_does_not_grow(void) {
    g_autofree double *matrix = damped_waves();
    set_pair(matrix, 10, 0, 0);
    set_pair(matrix, 12, -0.003, 0);
    matrix[12 * SIZE + 12] = 0;
    matrix[11 * SIZE + 10] = matrix[12 * SIZE + 11] = 1;
    scramble(SIZE, matrix);
    for (int wanted = 0; wanted <= 4; wanted += 4) {
        g_autoptr(KestrelSpectrum) spectrum = searched(block_of(SIZE, 1, matrix), 1, wanted);
        const KestrelEigenpair *leader = leading(spectrum, 0);
        ASSERT_NEAR(cabs(leader->value), 0, 1e-9);
        CU_ASSERT(leader->spread > 1e-7);
        ASSERT_NEAR(creal(leading(spectrum, 1)->value), -0.003, 1e-9);
    }
}

/* At three points, u + v has the rates 0, −1 and −2, and u − v has −3 and −4 and is held at the
 * last. The zero of u + v is a mode, and the zero of the held value is not. */
static void only_held_values_are_deflated(void) {
    static const double sum[3][3] = {{-0.5, 0.5, 0}, {0.5, -0.5, 1}, {0, 0, -2}};
    static const double difference[3][3] = {{-3, 1, 1}, {0, -4, 1}, {0, 0, 0}};
    double matrix[36];
    for (int row = 0; row < 6; row++) {
        for (int column = 0; column < 6; column++) {
            const double sign = (row + column) % 2 ? -1 : 1;
            matrix[column * 6 + row] =
                (sum[row / 2][column / 2] + sign * difference[row / 2][column / 2]) / 2;
        }
    }
    KestrelModeBlock *block = block_of(3, 2, matrix);
    CU_ASSERT_EQUAL_FATAL(block->size, 5);
    g_autoptr(KestrelSpectrum) spectrum = searched(block, 1, 0);
    for (int place = 0; place < 5; place++) {
        const KestrelEigenpair *pair = leading(spectrum, place);
        ASSERT_NEAR(cabs(pair->value + place), 0, 1e-12);
        check_eigenvector(matrix, 6, pair);
    }
}

/* Second differences between fixed ends have the rates −4 sin²(kπ/2(n + 1))/h². */
static void a_banded_matrix_is_solved_by_iteration(void) {
    const double h = 1.0 / (SIZE + 1);
    g_autofree double *matrix = g_new0(double, (size_t)SIZE *SIZE);
    for (int i = 0; i < SIZE; i++) {
        matrix[i * SIZE + i] = -2 / (h * h);
        if (i > 0) {
            matrix[i * SIZE + i - 1] = matrix[(i - 1) * SIZE + i] = 1 / (h * h);
        }
    }
    KestrelModeBlock *block = block_of(SIZE, 1, matrix);
    CU_ASSERT_EQUAL(block->bandwidth, 1);
    g_autoptr(KestrelSpectrum) spectrum = searched(block, 30, 1);
    CU_ASSERT(isfinite(spectrum->floor));
    ASSERT_NEAR(creal(leading(spectrum, 0)->value), -pow(2 * sin(G_PI * h / 2) / h, 2), 1e-8);
}

int main(void) {
    static const Test tests[] = {
        TEST(iteration_finds_a_leader_of_high_frequency),
        TEST(a_defective_zero_does_not_grow),
        TEST(only_held_values_are_deflated),
        TEST(a_banded_matrix_is_solved_by_iteration),
        {0},
    };
    openblas_set_num_threads(1);
    return run_suite("modes-solver", tests);
}
