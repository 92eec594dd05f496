core_sources += files('schedule.c')
