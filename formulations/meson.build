formulations += {'kst': files('kst/kst.c', 'kst/parameters.c', 'kst/symmetrizer.c')}
formulations += {'generalized-harmonic': files('generalized-harmonic/generalized-harmonic.c')}
