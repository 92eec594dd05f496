#include "commands/verify/trial.h"

#include "numerics/model/scales.h"

double kestrel_trial_random(const KestrelTrial *trial) {
    return g_rand_double_range(trial->random, -1, 1);
}

void kestrel_trial_fill(const KestrelTrial *trial, double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        values[i] = kestrel_trial_random(trial);
    }
}

static void random_direction(const KestrelTrial *trial, double n[3]) {
    const double z = kestrel_trial_random(trial);
    const double phi = G_PI * kestrel_trial_random(trial);
    n[0] = sqrt(1 - z * z) * cos(phi);
    n[1] = sqrt(1 - z * z) * sin(phi);
    n[2] = z;
}

/* Two reflections make a rotation. */
void kestrel_trial_rotation(const KestrelTrial *trial, double rotation[3][3]) {
    double a[3];
    double b[3];
    random_direction(trial, a);
    random_direction(trial, b);
    const double ab = a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            rotation[i][j] = (i == j) - 2 * (a[i] * a[j] + b[i] * b[j]) + 4 * ab * a[i] * b[j];
        }
    }
}

static KestrelJet disturbed(const KestrelTrial *trial, double size, KestrelJet jet) {
    jet.value += size * kestrel_trial_random(trial);
    for (int m = 0; m < 4; m++) {
        jet.d[m] += size * kestrel_trial_random(trial);
        for (int n = m; n < 4; n++) {
            jet.dd[n][m] = jet.dd[m][n] += size * kestrel_trial_random(trial);
        }
    }
    return jet;
}

void kestrel_trial_disturb(const KestrelTrial *trial, double size, KestrelSpacetime *spacetime) {
    spacetime->lapse = disturbed(trial, size, spacetime->lapse);
    for (int i = 0; i < 3; i++) {
        spacetime->shift[i] = disturbed(trial, size, spacetime->shift[i]);
        for (int j = i; j < 3; j++) {
            spacetime->metric[j][i] = spacetime->metric[i][j] =
                disturbed(trial, size, spacetime->metric[i][j]);
        }
    }
}

void kestrel_trial_place(KestrelTrial *trial, const KestrelDomain *domain, double time) {
    double event[4] = {time};
    trial->length = 0;
    for (int k = 0; k < 3; k++) {
        const double extent = domain->upper[k] - domain->lower[k];
        event[k + 1] = domain->lower[k] + extent * g_rand_double(trial->random);
        trial->length = fmax(trial->length, extent);
    }
    if (domain->geometry->radial) {
        /* Even in log r, so that a wide shell is tried where the field is strong. */
        const double r = domain->lower[0] *
                         pow(domain->upper[0] / domain->lower[0], g_rand_double(trial->random));
        random_direction(trial, event + 1);
        for (int k = 1; k < 4; k++) {
            event[k] *= r;
        }
    }
    kestrel_model_local(trial->model, event, &trial->inputs.local);
    kestrel_trial_fill(trial, trial->inputs.w, KESTREL_MAX_COMPONENTS);
    random_direction(trial, trial->inputs.normal);
}

void kestrel_trial_describe(const KestrelTrial *trial, char *place, size_t size) {
    const double *event = trial->inputs.local.event;
    g_snprintf(place, size, "at t = %.4g, (x, y, z) = (%.4g, %.4g, %.4g)", event[0], event[1],
               event[2], event[3]);
}

/* factor × jet, in coordinates whose units are `unit`. */
static KestrelJet stretched(double factor, KestrelJet jet, const double unit[4]) {
    for (int m = 0; m < 4; m++) {
        jet.d[m] *= unit[m];
        for (int n = 0; n < 4; n++) {
            jet.dd[m][n] *= unit[m] * unit[n];
        }
    }
    return jet_scale(factor, jet);
}

void kestrel_trial_normalize(KestrelTrial *trial, const KestrelModel *dimensionless) {
    KestrelSpacetime spacetime = trial->inputs.local.spacetime;
    double unit[4] = {1 / spacetime.lapse.value};
    for (int i = 0; i < 3; i++) {
        unit[i + 1] = 1 / sqrt(spacetime.metric[i][i].value);
    }
    spacetime.lapse = stretched(unit[0], spacetime.lapse, unit);
    for (int i = 0; i < 3; i++) {
        spacetime.shift[i] = stretched(unit[0] / unit[i + 1], spacetime.shift[i], unit);
        for (int j = 0; j < 3; j++) {
            spacetime.metric[i][j] =
                stretched(unit[i + 1] * unit[j + 1], spacetime.metric[i][j], unit);
        }
    }
    KestrelJet *jets = kestrel_spacetime_jets(&spacetime);
    double steepest = 1 / kestrel_model_length(trial->model);
    for (int m = 0; m < 4; m++) {
        trial->inputs.local.event[m] *= steepest;
    }
    trial->model = dimensionless;
    for (int j = 0; j < KESTREL_SPACETIME_JETS; j++) {
        for (int m = 0; m < 16; m++) {
            steepest =
                fmax(steepest, fmax(fabs(jets[j].d[m / 4]), sqrt(fabs(jets[j].dd[m / 4][m % 4]))));
        }
    }
    const double shorter[4] = {1 / steepest, 1 / steepest, 1 / steepest, 1 / steepest};
    for (int j = 0; j < KESTREL_SPACETIME_JETS; j++) {
        jets[j] = stretched(1, jets[j], shorter);
    }
    kestrel_model_local_from(trial->model, &spacetime, &trial->inputs.local);
}

/* The sizes are small enough that any metric among the fields keeps its signature. */
void kestrel_trial_scramble(KestrelTrial *trial) {
    KestrelLocal *local = &trial->inputs.local;
    KestrelSpacetime spacetime = {.lapse.value = 1};
    for (int i = 0; i < 3; i++) {
        spacetime.metric[i][i].value = 1;
    }
    kestrel_trial_disturb(trial, 0.2, &spacetime);
    kestrel_model_local_from(trial->model, &spacetime, local);
    for (int c = 0; c < kestrel_layout_size(kestrel_model_fields(trial->model)); c++) {
        local->u[c] += 0.1 * kestrel_trial_random(trial);
        for (int k = 0; k < 3; k++) {
            local->du[k][c] += 0.5 * kestrel_trial_random(trial);
        }
    }
    for (int i = 0; i < 6 * kestrel_trial_twice(trial); i++) {
        local->ddu[i] += 0.5 * kestrel_trial_random(trial);
    }
    kestrel_trial_fill(trial, trial->inputs.normal, 3);
}

/* Turns the derivatives alone, as for a scalar. */
static KestrelJet turned(const double rotation[3][3], KestrelJet in) {
    double turn[4][4] = {{1}};
    for (int i = 0; i < 9; i++) {
        turn[i / 3 + 1][i % 3 + 1] = rotation[i / 3][i % 3];
    }
    KestrelJet out = jet_constant(in.value);
    for (int m = 0; m < 4; m++) {
        for (int a = 0; a < 4; a++) {
            out.d[m] += turn[m][a] * in.d[a];
            for (int n = 0; n < 4; n++) {
                for (int b = 0; b < 4; b++) {
                    out.dd[m][n] += turn[m][a] * turn[n][b] * in.dd[a][b];
                }
            }
        }
    }
    return out;
}

void kestrel_spacetime_rotate(const double rotation[3][3], const KestrelSpacetime *in,
                              KestrelSpacetime *out) {
    *out = (KestrelSpacetime){.lapse = in->lapse};
    for (int i = 0; i < 3; i++) {
        for (int a = 0; a < 3; a++) {
            out->shift[i] = jet_combine(1, out->shift[i], rotation[i][a], in->shift[a]);
            for (int j = 0; j < 3; j++) {
                for (int b = 0; b < 3; b++) {
                    out->metric[i][j] = jet_combine(
                        1, out->metric[i][j], rotation[i][a] * rotation[j][b], in->metric[a][b]);
                }
            }
        }
    }
    KestrelJet *jets = kestrel_spacetime_jets(out);
    for (int j = 0; j < KESTREL_SPACETIME_JETS; j++) {
        jets[j] = turned(rotation, jets[j]);
    }
}

KestrelArguments kestrel_inputs_arguments(const KestrelInputs *inputs) {
    KestrelArguments arguments = kestrel_local_arguments(&inputs->local);
    arguments.w = inputs->w;
    arguments.normal = inputs->normal;
    arguments.spacetime = (const double *)&inputs->local.spacetime;
    arguments.dt_u = inputs->local.dt_u;
    arguments.position = inputs->local.event + 1;
    return arguments;
}

void kestrel_inputs_evaluate(const KestrelModel *model, KestrelKernelId id,
                             const KestrelInputs *inputs, double *out) {
    const KestrelArguments arguments = kestrel_inputs_arguments(inputs);
    kestrel_model_evaluate(model, id, &arguments, out);
}

void kestrel_inputs_move(const KestrelInputs *inputs, double step, const KestrelInputs *direction,
                         KestrelInputs *out) {
    for (size_t i = 0; i < sizeof *out / sizeof(double); i++) {
        ((double *)out)[i] = ((const double *)inputs)[i] + step * ((const double *)direction)[i];
    }
}

int kestrel_trial_fields(const KestrelTrial *trial) {
    return kestrel_layout_size(kestrel_model_fields(trial->model));
}

int kestrel_trial_twice(const KestrelTrial *trial) {
    return kestrel_layout_twice(kestrel_model_fields(trial->model));
}

double kestrel_relative_distance(int count, const double *a, const double *b, int *worst) {
    double scale = 1;
    double largest = 0;
    *worst = 0;
    for (int i = 0; i < count && !isnan(largest); i++) {
        scale = fmax(scale, fabs(a[i]));
        if (!(fabs(a[i] - b[i]) <= largest)) {
            largest = fabs(a[i] - b[i]);
            *worst = i;
        }
    }
    return largest / scale;
}
