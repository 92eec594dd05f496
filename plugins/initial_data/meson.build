foreach name : [
  'gaussian',
  'linear-wave',
  'noise',
]
  plugins += {name: files(name + '.c')}
endforeach
