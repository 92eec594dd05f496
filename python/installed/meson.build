# The installed module finds the other parts by relative paths, so the prefix can be moved.
if get_option('wheel')
  # A wheel can hold neither a library with its plugins beside it, nor a pkg-config file. So the
  # package holds a whole prefix, which a build of its own fills.
  package = py.get_install_dir(pure: false) / 'kestrel'
  mpi = get_option('mpi').enabled() ? 'enabled' : 'disabled'
  custom_target('prefix',
    output: 'prefix',
    command: [layout, 'prefix', meson.project_source_root(), '@PRIVATE_DIR@', '@OUTPUT@',
              '-Dmpi=' + (get_option('mpi').auto() ? 'auto' : mpi)],
    console: true,
    install: true,
    install_dir: package,
  )
  places = {'library': 'prefix/lib', 'command': 'prefix/bin', 'examples': 'prefix/share'}
else
  prefix = get_option('prefix')
  site = get_option('python.purelibdir')
  if site == ''
    site = run_command(layout, 'site', prefix, check: true).stdout()
  endif
  package = site / 'kestrel'
  places = {}
  foreach part, option : {'library': 'libdir', 'command': 'bindir', 'examples': 'datadir'}
    places += {part: run_command(layout, 'relative', prefix / package, prefix / get_option(option),
                                 check: true).stdout()}
  endforeach
endif

install_data(module_files, install_dir: package)
configure_file(input: '../kestrel/places.json.in', output: 'places.json', install_dir: package,
  configuration: {
    'library': places['library'] / 'libkestrel.so.1',
    'command': places['command'] / 'kestrel',
    'examples': places['examples'] / 'kestrel' / 'examples',
  },
)
