core_sources += files(
  'measure.c', 'sweep.c', 'sweep-grid.c', 'sweep-plot.c', 'sweep-report.c',
)
commands += ['sweep']

core_sources += files('optimize.c', 'optimize-descent.c', 'optimize-report.c', 'optimize-space.c')
commands += ['optimize']

# The default of optimize.run_plugins is kept with the plugins that it names.
run_plugins = import('fs').read(meson.project_source_root() / 'plugins/run-plugins.txt').strip()
configure_file(output: 'run-plugins.h', configuration: {'KESTREL_RUN_PLUGINS': '"' + run_plugins + '"'})
