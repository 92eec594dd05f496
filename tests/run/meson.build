unit_tests += {
  'fit': files('fit.c'),
  'pencil': files('pencil.c'),
  'storage': files('storage.c'),
  'evolve': files('evolve.c'),
}
