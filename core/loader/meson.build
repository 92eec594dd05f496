core_sources += files('catalog.c', 'module.c')
