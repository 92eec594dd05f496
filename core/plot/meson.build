core_sources += files('plot.c', 'sheet.c', 'trace.c')
