executable('bench-modes', 'modes.c', dependencies: test_support)
peaks = []
foreach variant, flags : variants
  peaks += static_library('peak-' + variant, 'peak.c',
    c_args: kernel_args + flags + ['-DKESTREL_VARIANT=' + variant],
    include_directories: [public_include, test_include],
    dependencies: glib,
  )
endforeach
executable('bench-step', 'step.c',
  include_directories: test_include,
  dependencies: core_dep,
  link_with: peaks,
)
