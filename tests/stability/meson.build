unit_tests += {'plot': files('plot.c')}
