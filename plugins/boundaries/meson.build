foreach name : [
  'exact-incoming',
  'frozen-incoming',
  'open',
  'periodic',
]
  plugins += {name: files(name + '.c')}
endforeach
