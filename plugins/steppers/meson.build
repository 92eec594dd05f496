foreach name : ['dormand-prince', 'low-storage-rk4', 'rk4', 'ssp-rk3', 'ssp-rk4']
  plugins += {name: files(name + '.c')}
endforeach
