core_sources += files('job.c', 'run-section.c')
