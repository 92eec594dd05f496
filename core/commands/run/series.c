#include "commands/run/series.h"

KestrelSeries *kestrel_series_new(const KestrelSimulation *simulation, size_t capacity) {
    size_t count = 0;
    const KestrelColumn *columns = kestrel_simulation_columns(simulation, &count);
    KestrelSeries *series = g_new0(KestrelSeries, 1);
    for (size_t i = 0; i < count; i++) {
        series->probed |= columns[i].role == KESTREL_COLUMN_PROBE;
    }
    series->columns = 1 + count + series->probed;
    series->names = g_new0(char *, series->columns + 1);
    series->notes = g_new0(char *, series->columns);
    series->roles = g_new0(KestrelRole, series->columns);
    series->units = g_new0(double, series->columns);
    for (size_t i = 0; i < series->columns; i++) {
        const KestrelColumn column = i == 0       ? (KestrelColumn){"time"}
                                     : i <= count ? columns[i - 1]
                                                  : (KestrelColumn){"probe_speed"};
        series->names[i] = g_strdup(column.name);
        series->notes[i] = g_strdup(column.note);
        series->roles[i] = column.role;
        series->units[i] = column.unit ? *column.unit : 1;
    }
    kestrel_series_reserve(series, MAX(capacity, 1));
    return series;
}

void kestrel_series_free(KestrelSeries *series) {
    if (!series) {
        return;
    }
    for (size_t i = 0; i < series->columns; i++) {
        g_free(series->notes[i]);
    }
    g_strfreev(series->names);
    g_free(series->notes);
    g_free(series->roles);
    g_free(series->units);
    g_free(series->values);
    g_free(series);
}

void kestrel_series_reserve(KestrelSeries *series, size_t rows) {
    series->capacity += rows;
    series->values = g_renew(double, series->values, series->capacity * series->columns);
}

double *kestrel_series_append(KestrelSeries *series) {
    if (series->rows == series->capacity) {
        kestrel_series_reserve(series, series->rows);
    }
    return series->values + series->rows++ * series->columns;
}

int kestrel_series_find(const KestrelSeries *series, KestrelRole role) {
    for (size_t i = 1; i < series->columns; i++) {
        if (series->roles[i] == role) {
            return (int)i;
        }
    }
    return -1;
}

double *kestrel_series_column(const KestrelSeries *series, int column) {
    double *values = g_new(double, series->rows + 1);
    for (size_t row = 0; row < series->rows; row++) {
        values[row] = kestrel_series_at(series, row, column);
    }
    return values;
}
