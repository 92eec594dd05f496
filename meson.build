project('kestrel', 'c',
  version: '1.0.0',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu11', 'buildtype=release', 'warning_level=2',
                    'pkgconfig.relocatable=true'],
)

if get_option('wheel')
  subdir('python')
  subdir_done()
endif

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2', '-Wundef', '-Wvla',
  '-Wwrite-strings', '-Wpointer-arith', '-Wfloat-conversion',
  # Lists end with {0}, and descriptors leave their optional members out.
  '-Wno-missing-field-initializers',
  language: 'c',
)

libm = cc.find_library('m')
glib = dependency('glib-2.0', version: '>= 2.74', include_type: 'system')
json_glib = dependency('json-glib-1.0', include_type: 'system')
hdf5 = dependency('hdf5-serial', 'hdf5', include_type: 'system')
fftw = dependency('fftw3')
lapack = [dependency('openblas', include_type: 'system'), dependency('lapacke')]
nlopt = dependency('nlopt')
ltdl = cc.find_library('ltdl', has_headers: 'ltdl.h')
openmp = dependency('openmp')

# Pointwise code is compiled once for each instruction set, and the best is chosen at run time.
# None of these flags reorders arithmetic or hides a NaN.
kernel_args = ['-fno-math-errno', '-fno-trapping-math', '-fno-signed-zeros', '-ffp-contract=fast']
kernel_args += cc.get_supported_arguments('-fcx-limited-range')
if get_option('b_sanitize') != 'none' or get_option('optimization') == '0'
  kernel_args += '-DKESTREL_NO_UNROLL'
endif
variants = {'baseline': ['-DKESTREL_WIDTH=1', '-fno-tree-vectorize']}
if host_machine.cpu_family() == 'x86_64'
  variants += {
    'avx2': ['-DKESTREL_WIDTH=4', '-mavx2', '-mfma'],
    'avx512': ['-DKESTREL_WIDTH=8', '-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma'],
  }
endif

subdir('core')

# Each plugin is its own module, built against the public headers alone.
# These map its name to its source files, and to any libraries that it needs.
formulations = {}
plugins = {}
plugin_dependencies = {}
subdir('formulations')
subdir('backgrounds')
subdir('plugins')

kestrel = executable('kestrel', 'core/app/cli/main.c',
  dependencies: [plugin_dep, lapack],
  export_dynamic: true,
  install: true,
  install_rpath: '$ORIGIN' / '..' / get_option('libdir'),
)

subdir('kit')
subdir('python')
if get_option('tests').allowed()
  subdir('tests')
endif
