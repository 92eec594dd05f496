core_sources += files(
  'cli/command-line.c', 'cli/console.c', 'cli/options.c', 'cli/process.c', 'cli/tools.c',
  'reference/describe.c', 'reference/markdown.c',
  'scaffold/scaffold.c',
  'task/commands.c', 'task/folder.c', 'task/overrides.c', 'task/problem.c', 'task/task.c',
)

# The templates are working sources, kept in the library as text. A formulation starts as the
# tutorial's scalar wave.
fs = import('fs')
templates = ''
foreach kind : ['formulation', 'background', 'discretization', 'boundary', 'initial-data', 'diagnostic',
                'stepper', 'filter', 'second-order']
  wave = kind in ['formulation', 'second-order']
  if wave
    folder = meson.project_source_root() / 'examples' / 'plugin'
    names = kind == 'formulation' ? ['scalar-wave.c', 'example.ini'] : [kind + '.c', kind + '.ini']
    names += 'meson.build'
  else
    folder = meson.project_source_root() / 'kit' / 'templates'
    names = [kind + '.c', kind + '.ini', 'meson.build.in']
  endif
  templates += '{"@0@", "@1@", {'.format(kind, wave ? 'scalar-wave' : 'plugin-name')
  foreach name : names
    text = fs.read(folder / name).replace('\\', '\\\\').replace('"', '\\"').replace('\n', '\\n')
    templates += '"' + text + '", '
  endforeach
  templates += '}}, '
endforeach
configure_file(output: 'templates.h', configuration: {'KESTREL_TEMPLATES': templates})
