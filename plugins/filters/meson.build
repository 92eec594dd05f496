foreach name : ['exponential-filter', 'spherical-filter']
  plugins += {name: files(name + '.c')}
endforeach
