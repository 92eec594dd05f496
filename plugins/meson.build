subdir('discretizations')
subdir('boundaries')
subdir('initial_data')
subdir('diagnostics')
subdir('steppers')
subdir('filters')

# The first source of a formulation holds its kernels.
plugin_objects = {}
foreach name, sources : formulations
  copies = []
  foreach variant, flags : variants
    copies += static_library(name + '-' + variant, sources[0],
      c_args: kernel_args + flags + ['-DKESTREL_VARIANT=' + variant],
      include_directories: public_include,
      dependencies: glib,
      pic: true,
    )
  endforeach
  plugins += {name: sources}
  plugin_objects += {name: copies}
endforeach

plugin_modules = []
foreach name, sources : plugins
  plugin_modules += shared_module(name, sources,
    name_prefix: '',
    c_args: name in formulations ? kernel_args : [],
    link_whole: plugin_objects.get(name, []),
    dependencies: [plugin_dep, plugin_dependencies.get(name, [])],
    link_args: '-Wl,-z,now',
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: plugin_dir,
    install_rpath: '$ORIGIN/../..',
  )
endforeach
