subdir('flawed')
unit_tests += {'spacetimes': files('spacetimes.c')}
