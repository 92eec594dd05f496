unit_tests += {'harmonic-kernels': files('harmonic-kernels.c'), 'faces': files('faces.c')}

foreach name, flags : {'flawed-boundary': [], 'own-faces': ['-DOWN_FACES']}
  plugin_modules += shared_module(name, 'flawed-boundary.c',
    name_prefix: '',
    c_args: ['-DNAME="@0@"'.format(name), flags],
    dependencies: plugin_dep,
  )
endforeach
