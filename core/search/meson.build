core_sources += files(
  'measure.c', 'sweep.c', 'sweep-grid.c', 'sweep-plot.c', 'sweep-report.c', 'sweep-values.c',
)
commands += ['sweep']

core_sources += files('optimize.c', 'optimize-descent.c', 'optimize-report.c', 'optimize-space.c')
commands += ['optimize']
