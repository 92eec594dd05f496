# The module is pure Python, and calls libkestrel through ctypes.
py = import('python').find_installation(required: get_option('python'))
if py.found()
  layout = [py, files('layout.py')]
  subdir('kestrel')
  subdir('installed')
endif
