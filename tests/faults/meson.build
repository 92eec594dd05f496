plugin_modules += shared_module('slipped-trumpet', 'slipped-trumpet.c', name_prefix: '', dependencies: plugin_dep)
plugin_modules += shared_module('own-boundary', 'own-boundary.c', name_prefix: '', dependencies: plugin_dep)

# The kind, and what it provides and needs.
foreach name, wiring : {
  'a-consumer': ['DIAGNOSTIC', '', 'doubled'],
  'b-relay': ['DIAGNOSTIC', 'doubled', 'height'],
  'c-provider': ['DIAGNOSTIC', 'height', ''],
  'd-circular': ['DIAGNOSTIC', 'height', 'doubled'],
  'e-volume': ['BOUNDARY', 'boundary', 'perturbation'],
  'f-early': ['INITIAL_DATA', '', 'perturbation_gradient'],
  'g-aloof': ['STEPPER', '', 'coordinates'],
}
  plugin_modules += shared_module(name, 'wired.c',
    name_prefix: '',
    c_args: ['-DNAME="@0@"'.format(name), '-DKIND=KESTREL_' + wiring[0],
             '-DPROVIDES="@0@"'.format(wiring[1]), '-DNEEDS="@0@"'.format(wiring[2])],
    dependencies: plugin_dep,
  )
endforeach
