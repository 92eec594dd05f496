foreach name : [
  'constraint-preserving',
  'exact-incoming',
  'frozen-incoming',
  'open',
  'periodic',
  'sommerfeld',
]
  plugins += {name: files(name + '.c')}
endforeach
