cunit = dependency('cunit', required: get_option('tests'))
if not cunit.found()
  subdir_done()
endif

test_include = include_directories('.')
test_support = declare_dependency(
  link_with: static_library('test-support', files('support/suite.c'),
    c_args: '-DKESTREL_TEST_DATA="@0@"'.format(meson.current_source_dir() / 'data'),
    include_directories: test_include,
    dependencies: [core_dep.partial_dependency(compile_args: true, includes: true), cunit],
  ),
  include_directories: test_include,
  dependencies: [core_dep, cunit],
)

# Each folder adds its CUnit suites, as name: sources. Its test_*.py files run the command.
unit_tests = {}
foreach folder : ['config', 'kit', 'numerics', 'spacetimes', 'boundaries', 'run', 'stability', 'search', 'faults', 'second_order', 'bench']
  subdir(folder)
endforeach

foreach name, sources : unit_tests
  test(name, executable('test-' + name, sources, dependencies: test_support),
    depends: plugin_modules,
    suite: 'unit',
    timeout: 300,
  )
endforeach

# Debian's pytest and h5py belong to this interpreter, which need not be the first on PATH.
# Where they are missing, the test fails.
python = find_program('/usr/bin/python3', required: false)
test('end-to-end', find_program('env'),
  args: [python.found() ? python.full_path() : 'python3', '-m', 'pytest', '-q', '-rfEs'],
  env: {'KESTREL_BUILD': meson.project_build_root()},
  workdir: meson.project_source_root(),
  depends: [kestrel, plugin_modules],
  suite: 'pytest',
  is_parallel: false,
  timeout: 1800,
)
