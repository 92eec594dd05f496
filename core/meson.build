public_include = include_directories('include')
core_include = include_directories('.', 'include')
plugin_dir = get_option('libdir') / 'kestrel' / 'plugins'

# Each folder adds to these.
core_sources = []
core_args = ['-DKESTREL_VERSION="@0@"'.format(meson.project_version())]
core_objects = []

# A layer includes only itself and those before it; .ci/layers.py holds it to that.
foreach layer : ['support', 'setup', 'numerics', 'io', 'runtime', 'commands', 'app']
  subdir(layer)
endforeach

core_libraries = [glib, json_glib, hdf5, lapack, nlopt, ltdl, openmp, libm]
# Only what the public headers declare is exported. Unit tests link the archive, to reach the rest.
core_archive = static_library('kestrel-core', core_sources,
  c_args: core_args,
  include_directories: core_include,
  dependencies: core_libraries,
  link_whole: core_objects,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
libkestrel = shared_library('kestrel',
  include_directories: public_include,
  dependencies: core_libraries,
  link_whole: core_archive,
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
  link_whole: core_archive,
  link_args: '-rdynamic',
  include_directories: core_include,
  dependencies: core_libraries,
)
