foreach name : [
  'constraints',
  'energy',
]
  plugins += {name: files(name + '.c')}
endforeach
