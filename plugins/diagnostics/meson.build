foreach name : [
  'constraints',
  'energy',
  'error',
  'probe',
  'snapshots',
]
  plugins += {name: files(name + '.c')}
endforeach
