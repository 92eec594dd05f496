foreach name : []
  formulations += {name: files(name / name + '.c')}
endforeach
