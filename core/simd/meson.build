core_sources += files('choose.c')

foreach variant, flags : variants
  core_objects += static_library('simd-' + variant, 'pointwise.c', 'products.c',
    c_args: kernel_args + flags + ['-DKESTREL_VARIANT=' + variant],
    include_directories: core_include,
    dependencies: glib,
    pic: true,
  )
endforeach
