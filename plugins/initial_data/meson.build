foreach name : [
  'gaussian',
  'linear-wave',
  'noise',
  'mode',
]
  plugins += {name: files(name + '.c')}
endforeach
plugin_dependencies += {'mode': hdf5}
