unit_tests += {'second-order': files('kernels.c')}
