core_sources += files(
  'analyze/analyze-table.c', 'analyze/analyze.c', 'analyze/symbol.c',
  'check/check.c',
  'compare/compare.c', 'compare/compared-run.c', 'compare/plan.c', 'compare/plot.c',
  'compare/store.c', 'compare/summary.c', 'compare/verdict.c',
  'estimate/estimate.c', 'estimate/rate.c', 'estimate/scan.c',
  'measure/measure.c',
  'modes/bulk.c', 'modes/command.c', 'modes/convergence.c', 'modes/eigenfunction.c',
  'modes/leading-modes.c', 'modes/plan.c', 'modes/plot.c', 'modes/resolution.c',
  'modes/resolutions.c', 'modes/store.c', 'modes/summary.c', 'modes/survey.c', 'modes/table.c',
  'optimize/descent.c', 'optimize/landscape.c', 'optimize/optimize.c', 'optimize/plot.c',
  'optimize/report.c', 'optimize/space.c',
  'run/checkpoint.c', 'run/evolution.c', 'run/fields-file.c', 'run/plot.c', 'run/recorder.c',
  'run/report.c', 'run/resume.c', 'run/roughness.c', 'run/run.c', 'run/series-file.c',
  'run/series.c', 'run/summary.c', 'run/timetable.c', 'run/xdmf.c',
  'sweep/grid.c', 'sweep/plot.c', 'sweep/report.c', 'sweep/sweep.c',
  'verify/background.c', 'verify/boundary.c', 'verify/discretization.c', 'verify/finding.c',
  'verify/formulation.c', 'verify/principal.c', 'verify/ringing.c', 'verify/solution.c',
  'verify/solves.c', 'verify/trial.c', 'verify/verify.c',
)

# The default of optimize.run_plugins is kept with the plugins that it names.
run_plugins = import('fs').read(meson.project_source_root() / 'plugins/run-plugins.txt').strip()
configure_file(output: 'run-plugins.h', configuration: {'KESTREL_RUN_PLUGINS': '"' + run_plugins + '"'})

# So is the config in which `verify` listens to a black hole. Its last line is run.plugins.
ringing = import('fs').read(meson.project_source_root() / 'plugins/ringing.txt').strip()
configure_file(output: 'ringing-plugins.h',
  configuration: {'KESTREL_RINGING_PLUGINS': '"' + ';'.join(ringing.split('\n')) + '"'},
)
