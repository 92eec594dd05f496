foreach name : [
  'constraints',
  'energy',
  'error',
]
  plugins += {name: files(name + '.c')}
endforeach
