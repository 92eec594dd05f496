foreach name : [
  'constraints',
  'energy',
  'error',
  'snapshots',
]
  plugins += {name: files(name + '.c')}
endforeach
