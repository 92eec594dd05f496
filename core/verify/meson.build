core_sources += files(
  'background.c', 'discretization.c', 'finding.c', 'formulation.c', 'principal.c', 'solution.c',
  'trial.c', 'verify.c',
)
commands += ['verify']
