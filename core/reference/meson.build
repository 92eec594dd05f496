core_sources += files('describe.c', 'markdown.c')
