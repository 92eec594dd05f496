foreach name : ['kst', 'grid', 'evolution']
  unit_tests += {name: files('test-' + name + '.c')}
endforeach
