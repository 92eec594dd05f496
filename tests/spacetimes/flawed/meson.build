wave_copy = static_library('flawed-wave-baseline', 'flawed-wave.c',
  c_args: ['-DNAME="flawed-wave"', '-DKESTREL_VARIANT=baseline', variants['baseline']],
  include_directories: public_include,
  dependencies: glib,
  pic: true,
)

# The source, its flags, and its other copies.
foreach name, build : {
  'bare-wave': ['flawed-wave.c', ['-DBARE', '-Wno-unused-function'], []],
  'flawed-wave': ['flawed-wave.c', [], wave_copy],
  'flawed-hole': ['flawed-hole.c', [], []],
  'flawed-differences': ['flawed-differences.c', [], []],
}
  shared_module(name, build[0],
    name_prefix: '',
    c_args: ['-DNAME="@0@"'.format(name), build[1]],
    link_whole: build[2],
    dependencies: plugin_dep,
    gnu_symbol_visibility: 'hidden',
  )
endforeach

# KST with the background's lapse in the equation of the metric, where the evolved one belongs.
slipped = custom_target(
  input: formulations['kst'][0],
  output: 'slipped.c',
  capture: true,
  command: ['sed', '@INPUT@',
    '-e', 's/real exp_Q,/real lapse, exp_Q,/',
    '-e', 's/gauge->exp_Q = REAL(1);/& gauge->lapse = N->value;/',
    '-e', 's/- 2 [*] N [*] K[[]ij]/- 2 * gauge->lapse * K[ij]/',
    '-e', 's/name = "kst"/name = "frozen-lapse"/',
  ],
)
shared_module('frozen-lapse', slipped, formulations['kst'][1], formulations['kst'][2],
  name_prefix: '',
  c_args: ['-O1', '-I' + meson.project_source_root() / 'formulations/kst'],
  dependencies: plugin_dep,
  gnu_symbol_visibility: 'hidden',
)
