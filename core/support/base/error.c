#include <kestrel/error.h>

GQuark kestrel_error_quark(void) {
    return g_quark_from_static_string("kestrel-error");
}

gboolean kestrel_fail(GError **error, KestrelErrorCode code, const char *format, ...) {
    if (!error) {
        return FALSE;
    }
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (*error) {
        g_autofree char *earlier = (*error)->message;
        (*error)->message = g_strconcat(earlier, "\n", message, NULL);
    } else {
        g_set_error_literal(error, KESTREL_ERROR, (int)code, message);
    }
    return FALSE;
}
