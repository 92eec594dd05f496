unit_tests += {'kst': files('test-kst.c')}
