# What people need to use an installed Kestrel, and to write plugins for it.

# A formulation's own meson.build takes the flags of its SIMD copies from these variables.
variables = {
  'plugindir': '${prefix}' / plugin_dir,
  'kernel_cflags': ' '.join(kernel_args),
  'variants': ' '.join(variants.keys()),
}
foreach variant, flags : variants
  variables += {variant + '_cflags': ' '.join(flags + ['-DKESTREL_VARIANT=' + variant])}
endforeach
import('pkgconfig').generate(libkestrel,
  description: 'Growth rates of constraint violations in formulations of Einstein\'s equations',
  requires: 'glib-2.0 >= 2.74',
  libraries: '-lm',
  unescaped_variables: variables,
  unescaped_uninstalled_variables: variables + {'plugindir': get_option('prefix') / plugin_dir},
)

install_man('kestrel.1')
install_data('kestrel.bash',
  rename: 'kestrel',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions',
)
install_subdir('../examples',
  install_dir: get_option('datadir') / 'kestrel',
  exclude_directories: 'plugin/build',
)
install_subdir('../docs', install_dir: get_option('datadir') / 'doc' / 'kestrel', strip_directory: true)
