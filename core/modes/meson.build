core_sources += files(
  'block.c', 'command.c', 'convergence.c', 'ladder.c', 'eigenfunction.c', 'plan.c', 'propagator.c', 'radial.c', 'spectrum.c',
  'store.c', 'subspace.c', 'summary.c', 'survey.c',
)
commands += ['modes']
