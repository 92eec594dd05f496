foreach name : [
  'gauge-wave',
  'gowdy',
  'harmonic-schwarzschild',
  'kasner',
  'kerr-schild',
  'minkowski',
  'painleve-gullstrand',
  'rindler',
  'trumpet',
]
  plugins += {name: files(name + '.c')}
endforeach
