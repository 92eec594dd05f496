module_files = []
foreach name : ['__init__.py', '__main__.py', '_commands.py', '_config.py', '_errors.py',
                '_figures.py', '_html.py', '_library.py', '_linear.py', '_progress.py',
                '_results.py', '_storage.py', '_task.py', 'py.typed']
  module_files += files(name)
  import('fs').copyfile(name)
endforeach

# With these, the build folder's python/ can be imported from.
configure_file(input: 'places.json.in', output: 'places.json', configuration: {
  'library': '../../core/libkestrel.so.1',
  'command': '../../kestrel',
  'examples': run_command(layout, 'relative', meson.current_build_dir(),
                          meson.project_source_root() / 'examples', check: true).stdout(),
})
