formulations += {'kst': files('kst/kst.c', 'kst/parameters.c', 'kst/symmetrizer.c')}
formulations += {'generalized-harmonic': files('generalized-harmonic/generalized-harmonic.c')}
foreach name : ['bssn', 'z4c', 'ccz4']
  formulations += {name: files(name / name + '.c', 'conformal/parameters.c')}
endforeach
