cli_sources = files('console.c', 'main.c', 'options.c', 'process.c', 'tools.c')
