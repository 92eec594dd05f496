unit_tests += {
  'config-reader': files('reader.c', 'sample.c'),
  'config-round-trip': files('round-trip.c', 'sample.c'),
}

# `./dev fuzz` links this with libFuzzer. Here it is only kept compiling.
static_library('config-fuzz', 'fuzz.c', dependencies: core_dep)

shared_module('height-from-file', 'height-from-file.c', name_prefix: '', dependencies: plugin_dep)
