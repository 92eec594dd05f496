foreach name : [
  'gaussian',
]
  plugins += {name: files(name + '.c')}
endforeach
