/* The value of one declared parameter. */
#ifndef KESTREL_SCHEMA_TYPED_H
#define KESTREL_SCHEMA_TYPED_H

#include <kestrel/parameter.h>

/* A single value is a list of one. A boolean is an integer, and a choice or a text is a word. */
typedef struct {
    size_t count;
    double *reals;
    gint64 *integers;
    char **words; /* ends with NULL */
} KestrelValue;

/* Reads UTF-8 text as the parameter's type, within its range. Errors give the cause alone. */
gboolean kestrel_value_read(KestrelValue *value, const KestrelParameter *parameter,
                            const char *text, GError **error);
void kestrel_value_clear(KestrelValue *value);

/* Whether a declaration is sound: its name, type, range and default. */
gboolean kestrel_parameter_check(const KestrelParameter *parameter, GError **error);
/* Such as "list of integers". */
const char *kestrel_type_name(KestrelType type);

#endif
