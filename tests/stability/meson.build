unit_tests += {'plot': files('plot.c')}
unit_tests += {'modes-solver': files('modes-solver.c')}
