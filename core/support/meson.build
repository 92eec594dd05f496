core_sources += files(
  'base/error.c', 'base/json.c', 'base/memory.c', 'base/table-text.c',
  'parallel/communicator.c', 'parallel/launch.c',
  'simd/choose.c',
)

foreach variant, flags : variants
  core_objects += static_library('simd-' + variant, 'simd/pointwise.c', 'simd/products.c',
    c_args: kernel_args + flags + ['-DKESTREL_VARIANT=' + variant],
    include_directories: core_include,
    dependencies: glib,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach

mpi = dependency('mpi', language: 'c', required: get_option('mpi'), include_type: 'system')
core_args += '-DKESTREL_WITH_MPI=@0@'.format(mpi.found().to_int())
if mpi.found()
  shared_module('kestrel-mpi', 'parallel/mpi.c',
    name_prefix: '',
    c_args: core_args,
    include_directories: core_include,
    dependencies: [glib, mpi],
    install: true,
    install_dir: get_option('libdir') / 'kestrel',
  )
endif
