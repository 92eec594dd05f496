/* A working meson project for a new plugin. */
#ifndef KESTREL_SCAFFOLD_SCAFFOLD_H
#define KESTREL_SCAFFOLD_SCAFFOLD_H

#include <kestrel/error.h>

/* Writes NAME.c, example.ini and meson.build. Without `force` it replaces none of them. */
gboolean kestrel_scaffold_write(const char *kind, const char *name, const char *folder,
                                gboolean force, GError **error);

/* The shell commands that build and run the project against this very Kestrel, be it installed or
 * in its build tree. `program` is how to call the command. Free with g_strfreev. */
char **kestrel_scaffold_commands(const char *folder, const char *program);

#endif
