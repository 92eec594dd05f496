unit_tests += {
  'cases': files('test-cases.c'),
  'sweep-values': files('test-sweep-values.c'),
  'verdict': files('test-verdict.c'),
}

shared_module('flawed', 'flawed.c', name_prefix: '', dependencies: plugin_dep)
executable('shares', 'shares.c', dependencies: test_support)
