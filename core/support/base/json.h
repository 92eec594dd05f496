/* Numbers in summaries. One that cannot be had is null, with its reason under "reasons". */
#ifndef KESTREL_BASE_JSON_H
#define KESTREL_BASE_JSON_H

#include <json-glib/json-glib.h>

/* null if the value is not finite. */
void kestrel_json_set_real(JsonObject *object, const char *key, double value);
void kestrel_json_set_reals(JsonObject *object, const char *key, const double *values,
                            size_t count);
/* Sets object[key] to null and object.reasons[key] to the reason. */
void kestrel_json_set_missing(JsonObject *object, const char *key, const char *reason);

/* The value if it is finite, and otherwise missing for that reason. */
void kestrel_json_set_real_or(JsonObject *object, const char *key, double value,
                              const char *reason);
/* Gives `to` the member of `from`, if there is one. */
void kestrel_json_copy(JsonObject *to, JsonObject *from, const char *key);

/* NaN if it is null or absent. */
double kestrel_json_get_real(JsonObject *object, const char *key);
/* FALSE unless the member is a list of `count` numbers. */
gboolean kestrel_json_get_reals(JsonObject *object, const char *key, double *values, size_t count);
/* Each is NULL if there is none. */
const char *kestrel_json_get_text(JsonObject *object, const char *key);
const char *kestrel_json_get_reason(JsonObject *object, const char *key);

/* The member, which is made if absent. `object` owns it. */
JsonObject *kestrel_json_object(JsonObject *object, const char *key);
JsonArray *kestrel_json_array(JsonObject *object, const char *key);

/* Strings may hold any bytes. One that is not UTF-8 is written as \udc80 to \udcff, as Python does
 * with file names, and is read back as U+FFFD. */
char *kestrel_json_to_text(JsonObject *object, gboolean pretty);
JsonObject *kestrel_json_from_text(const char *text, GError **error);

#endif
