core_sources += files(
  'analyze.c', 'analyze-table.c', 'estimate.c', 'frame.c', 'place.c', 'rate.c', 'scan.c',
  'symbol.c', 'text.c',
)
commands += ['analyze', 'estimate']
