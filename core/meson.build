public_include = include_directories('include')
core_include = include_directories('.', 'include')
plugin_dir = get_option('libdir') / 'kestrel' / 'plugins'

# Each folder adds to these.
core_sources = []
core_args = ['-DKESTREL_VERSION="@0@"'.format(meson.project_version())]
core_objects = []
commands = []

foreach folder : [
  'base', 'config', 'loader', 'parallel', 'simd', 'model', 'grid', 'simulation', 'storage', 'plot',
  'job', 'cases', 'run', 'compare', 'check', 'analysis', 'modes', 'search', 'verify', 'reference',
  'scaffold',
]
  subdir(folder)
endforeach

command_list = ''
foreach name : commands
  command_list += 'COMMAND(@0@)'.format(name)
endforeach
configure_file(output: 'command-list.h', configuration: {'KESTREL_COMMANDS': command_list})

core_libraries = [glib, json_glib, hdf5, lapack, nlopt, ltdl, openmp, libm]
libkestrel = shared_library('kestrel', core_sources,
  c_args: core_args,
  include_directories: core_include,
  dependencies: core_libraries,
  link_whole: core_objects,
  soversion: 1,
  install: true,
)
install_subdir('include/kestrel', install_dir: get_option('includedir'))

plugin_dep = declare_dependency(
  link_with: libkestrel,
  include_directories: public_include,
  dependencies: [glib, libm],
)
core_dep = declare_dependency(
  link_with: libkestrel,
  include_directories: core_include,
  dependencies: core_libraries,
)
