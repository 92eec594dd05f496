core_sources += files(
  'checkpoint.c', 'evolution.c', 'fields-file.c', 'fit.c', 'recorder.c', 'report.c', 'resume.c',
  'run.c', 'series.c', 'series-file.c', 'slope.c', 'summary.c', 'texture.c', 'timetable.c', 'window.c', 'xdmf.c',
)
commands += ['run']
