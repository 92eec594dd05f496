core_sources += files(
  'arrays.c', 'background.c', 'equations.c', 'evolve.c', 'linearize.c', 'measure.c', 'operator.c',
  'registry.c', 'schedule.c', 'simulation.c', 'time-step.c',
)
