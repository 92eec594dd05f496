core_sources += files('case-warnings.c', 'inputs.c')
core_sources += files('job.c', 'run-section.c')
core_sources += files('blas.c', 'folder.c', 'overrides.c', 'task.c', 'warnings.c')
