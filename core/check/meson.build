core_sources += files('check.c')
commands += ['check']
