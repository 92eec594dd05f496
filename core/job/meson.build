core_sources += files('job.c', 'run-section.c')
core_sources += files('folder.c', 'task.c')
