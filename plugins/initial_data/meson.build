foreach name : [
  'gauge-pulse',
  'gaussian',
  'linear-wave',
  'noise',
  'mode',
  'teukolsky-wave',
]
  plugins += {name: files(name + '.c')}
endforeach
plugin_dependencies += {'mode': hdf5}
