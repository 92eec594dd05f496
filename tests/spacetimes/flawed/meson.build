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
