core_sources += files('compare.c', 'plan.c', 'store.c', 'summary.c', 'trial.c', 'verdict.c')
commands += ['compare']
