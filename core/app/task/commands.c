/* The table of commands. */
#include "app/task/task.h"

#include "numerics/grid/domain.h"
#include "runtime/job/run-section.h"
#include <string.h>

extern const KestrelCommand kestrel_run_command, kestrel_compare_command, kestrel_check_command,
    kestrel_analyze_command, kestrel_estimate_command, kestrel_modes_command, kestrel_sweep_command,
    kestrel_optimize_command, kestrel_verify_command;

static const KestrelCommand *const commands[] = {
    &kestrel_run_command,      &kestrel_compare_command,
    &kestrel_check_command,    &kestrel_analyze_command,
    &kestrel_estimate_command, &kestrel_modes_command,
    &kestrel_sweep_command,    &kestrel_optimize_command,
    &kestrel_verify_command,   NULL};

const KestrelCommand *const *kestrel_commands(void) {
    return commands;
}

const KestrelSchema *const *kestrel_schemas(void) {
    static const KestrelSchema *schemas[G_N_ELEMENTS(commands) + 2];
    static gsize ready;
    if (g_once_init_enter(&ready)) {
        size_t count = 0;
        schemas[count++] = &kestrel_run_schema;
        schemas[count++] = &kestrel_domain_schema;
        for (const KestrelCommand *const *command = commands; *command; command++) {
            if ((*command)->schema) {
                schemas[count++] = (*command)->schema;
            }
        }
        g_once_init_leave(&ready, 1);
    }
    return schemas;
}

const KestrelCommand *kestrel_command_find(const char *name) {
    const KestrelCommand *const *command = commands;
    while (*command && strcmp((*command)->name, name) != 0) {
        command++;
    }
    return *command;
}
