formulations += {'kst': files('kst/kst.c', 'kst/parameters.c', 'kst/symmetrizer.c')}
