foreach name : [
  'gauge-wave',
  'gowdy',
  'harmonic-schwarzschild',
  'kasner',
  'kerr-schild',
  'minkowski',
  'painleve-gullstrand',
  'rindler',
]
  plugins += {name: files(name + '.c')}
endforeach
