foreach name : [
  'centered',
  'spectral',
  'upwind',
]
  plugins += {name: files(name + '.c')}
endforeach
plugin_dependencies += {'spectral': fftw}
