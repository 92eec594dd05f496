unit_tests += {'plot': files('plot.c')}
unit_tests += {'modes-solver': files('modes-solver.c')}

foreach name, flags : {'maxwell': 'KESTREL_TENSOR_PSEUDO', 'polar-maxwell': '0'}
  shared_module(name, 'maxwell.c',
    name_prefix: '',
    c_args: ['-DNAME="@0@"'.format(name), '-DFLAGS=' + flags],
    dependencies: plugin_dep,
  )
endforeach
shared_module('scalar-wave', meson.project_source_root() / 'examples/plugin/scalar-wave.c',
  name_prefix: '',
  dependencies: plugin_dep,
)
shared_module('corrugated', 'corrugated.c', name_prefix: '', dependencies: plugin_dep)
