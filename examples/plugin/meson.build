project('scalar-wave', 'c', default_options: ['c_std=gnu11', 'buildtype=release'])

cc = meson.get_compiler('c')
kestrel = dependency('kestrel')
source = 'scalar-wave.c'
kernel_args = cc.get_supported_arguments(kestrel.get_variable('kernel_cflags').split())

# The module itself is compiled over complex numbers, for exact derivatives. Each of these copies is
# the fast path for one instruction set.
copies = []
foreach variant : kestrel.get_variable('variants').split()
  copies += static_library(variant, source,
    c_args: kernel_args + kestrel.get_variable(variant + '_cflags').split(),
    dependencies: kestrel,
    pic: true,
  )
endforeach

shared_module('scalar-wave', source,
  name_prefix: '',
  c_args: kernel_args,
  link_whole: copies,
  dependencies: kestrel,
  link_args: '-Wl,-z,now',
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: kestrel.get_variable('plugindir'),
)
