core_sources += files('launch.c', 'mail.c', 'team.c')

mpi = dependency('mpi', language: 'c', required: get_option('mpi'), include_type: 'system')
core_args += '-DKESTREL_WITH_MPI=@0@'.format(mpi.found().to_int())
if mpi.found()
  shared_module('kestrel-mpi', 'mpi.c',
    name_prefix: '',
    c_args: core_args,
    include_directories: core_include,
    dependencies: [glib, mpi],
    install: true,
    install_dir: get_option('libdir') / 'kestrel',
  )
endif
