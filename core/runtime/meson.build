core_sources += files(
  'cases/cases.c', 'cases/journal.c', 'cases/queue-local.c', 'cases/queue-mpi.c',
  'job/blas.c', 'job/inputs.c', 'job/job.c', 'job/run-section.c', 'job/warnings.c',
)
