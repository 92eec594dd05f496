unit_tests += {
  'fit': files('fit.c'),
  'storage': files('storage.c'),
  'evolve': files('evolve.c'),
}
