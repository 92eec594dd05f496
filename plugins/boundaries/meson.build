foreach name : [
]
  plugins += {name: files(name + '.c')}
endforeach
