/* The output folder of a command that was given none: results/CONFIG-COMMAND, then -2, -3, ... */
#ifndef KESTREL_TASK_FOLDER_H
#define KESTREL_TASK_FOLDER_H

#include <kestrel/kestrel.h>

typedef struct {
    char *path;
    gboolean made, made_parent;
} KestrelFolder;

/* KESTREL_TASK_FORCE gives the first name, and KESTREL_TASK_RESUME the latest. Otherwise it makes a
 * new folder, so that jobs which start together do not choose the same one. */
void kestrel_folder_choose(KestrelFolder *folder, const char *config_path, const char *command,
                           unsigned flags);
/* Removes what was made and stayed empty. */
void kestrel_folder_clear(KestrelFolder *folder);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(KestrelFolder, kestrel_folder_clear)

#endif
