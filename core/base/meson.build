core_sources += files('error.c', 'json.c', 'memory.c')
