unit_tests += {'task': files('task.c'), 'host-threads': files('host-threads.c')}

# Plugins with one fault each, and one that is merely older than today's headers.
foreach fault : ['ABI', 'DESCRIPTOR', 'SYMBOL', 'METHOD', 'DUPLICATE', 'SECTION', 'DEFAULT', 'OLDER']
  plugin_modules += shared_module('faulty-' + fault.to_lower(), 'faulty.c',
    name_prefix: '',
    c_args: '-DFAULT_' + fault,
    dependencies: plugin_dep,
  )
endforeach

plugin_modules += shared_module('static-dipole', 'static-dipole.c', name_prefix: '', dependencies: plugin_dep)
plugin_modules += executable('host', 'host.c', dependencies: plugin_dep)
plugin_modules += shared_module('flat', 'flat.c', name_prefix: '', dependencies: plugin_dep)
plugin_modules += shared_module('file-system', 'file-system.c', name_prefix: '')
