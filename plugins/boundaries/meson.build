foreach name : [
  'exact-incoming',
  'frozen-incoming',
  'periodic',
]
  plugins += {name: files(name + '.c')}
endforeach
